/** The life of the language server: finding it, starting it, and sending it commands. */

import { accessSync, constants, statSync } from "node:fs";
import { homedir } from "node:os";
import { isDeepStrictEqual } from "node:util";
import * as vscode from "vscode";
import {
  DidChangeConfigurationNotification,
  ExecuteCommandRequest,
  LanguageClient,
  type Location,
  type Middleware,
} from "vscode-languageclient/node";
import { findExecutable, type Search } from "./executable";
import { LANGUAGE, MARK_CHANGED, type MarkChanged } from "./protocol";

const PATH_SETTING = "quantale.server.path";

export class Server {
  private readonly log = vscode.window.createOutputChannel("Quantale", { log: true });
  private readonly markChanged = new vscode.EventEmitter<MarkChanged>();
  private client: LanguageClient | undefined;
  private lastSearch: Search | undefined;
  /** Starts and stops wait their turn, so that two servers never run at once. */
  private lifecycle = Promise.resolve();

  readonly onMarkChanged = this.markChanged.event;

  constructor(
    private readonly workingDirectory: string,
    private readonly middleware: Middleware,
  ) {}

  restart(search = searchForServer()): Promise<void> {
    this.lastSearch = search;
    this.lifecycle = this.lifecycle.then(() => this.stop()).then(() => this.start(search));
    return this.lifecycle;
  }

  /** Restarts only if another executable is found: granting trust also changes the settings. */
  async searchAgain(): Promise<void> {
    const search = searchForServer();
    if (!isDeepStrictEqual(search, this.lastSearch)) await this.restart(search);
  }

  async dispose(): Promise<void> {
    await this.lifecycle.then(() => this.stop());
    this.markChanged.dispose();
    this.log.dispose();
  }

  /** Runs a command of the server. The caller presents the result, so the server stays quiet. */
  async execute<Result>(
    command: string,
    argument: object,
    token?: vscode.CancellationToken,
  ): Promise<Result | null> {
    await this.lifecycle;
    if (!this.client?.isRunning()) {
      throw new Error('The Quantale server is not running. Try "Quantale: Restart Server".');
    }
    const parameters = { command, arguments: [{ ...argument, quiet: true }] };
    return (await this.client.sendRequest(
      ExecuteCommandRequest.type,
      parameters,
      token,
    )) as Result | null;
  }

  async sendSettings(): Promise<void> {
    await this.lifecycle;
    if (!this.client?.isRunning()) return;
    const settings = { quantale: currentSettings() };
    await this.client.sendNotification(DidChangeConfigurationNotification.type, { settings });
  }

  private async start(search: Search): Promise<void> {
    if ("problem" in search) {
      void this.offerHelp(search.problem);
      return;
    }
    this.log.info(`Starting ${search.executable}`);
    const client = this.createClient(search.executable);
    try {
      await client.start();
      this.client = client;
    } catch (error) {
      void this.offerHelp(`${search.executable} did not start: ${messageOf(error)}`);
    }
  }

  private async stop(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    this.markChanged.fire({ location: null });
    try {
      await client?.dispose();
    } catch (error) {
      this.log.warn(`The server did not stop cleanly: ${messageOf(error)}`);
    }
  }

  private createClient(executable: string): LanguageClient {
    const client = new LanguageClient(
      LANGUAGE,
      "Quantale",
      // Python can import from its working directory, so that must not be the workspace.
      { command: executable, args: ["lsp"], options: { cwd: this.workingDirectory } },
      {
        documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: LANGUAGE })),
        initializationOptions: currentSettings,
        diagnosticPullOptions: { onChange: true, onSave: true },
        markdown: { isTrusted: false, supportHtml: false },
        middleware: this.middleware,
        outputChannel: this.log,
      },
    );
    client.registerFeature({
      fillClientCapabilities(capabilities) {
        capabilities.experimental = { quantaleMark: true };
      },
      initialize: () => undefined,
      getState: () => ({ kind: "static" }),
      clear: () => undefined,
    });
    client.onNotification(MARK_CHANGED, (mark: MarkChanged) => {
      this.markChanged.fire(mark);
    });
    return client;
  }

  private async offerHelp(problem: string): Promise<void> {
    this.log.error(problem);
    const choice = await vscode.window.showErrorMessage(problem, "Open Setting", "Try Again");
    if (choice === "Open Setting") {
      await vscode.commands.executeCommand("workbench.action.openSettings", PATH_SETTING);
    } else if (choice === "Try Again") {
      await this.restart();
    }
  }
}

export function locationOf(document: vscode.TextDocument, { start, end }: vscode.Range): Location {
  return {
    uri: document.uri.toString(),
    range: {
      start: { line: start.line, character: start.character },
      end: { line: end.line, character: end.character },
    },
  };
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

function currentSettings(): unknown {
  return vscode.workspace.getConfiguration().get("quantale");
}

function searchForServer(): Search {
  const folders = vscode.workspace.workspaceFolders ?? [];
  return findExecutable({
    // The manifest restricts this setting, so an untrusted workspace's value never arrives here.
    setting: vscode.workspace.getConfiguration().get<string | null>(PATH_SETTING) ?? "",
    workspaceFolders: folders.map((folder) => folder.uri.fsPath),
    trusted: vscode.workspace.isTrusted,
    home: homedir(),
    searchPath: process.env.PATH ?? "",
    platform: process.platform,
    isExecutable,
  });
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
