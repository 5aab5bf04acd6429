/** Starts a real VS Code, with the built extension installed, in a throwaway profile. */

import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { chromium, type Page } from "playwright-core";

/** Generous, because it is only ever spent on a test that is about to fail. */
export const PATIENCE_MILLISECONDS = 120_000;

const OFFLINE = { ...process.env, EXTENSIONS_GALLERY: "{}" };

const SETTINGS = {
  "breadcrumbs.enabled": false,
  "editor.cursorBlinking": "solid",
  "editor.fontFamily": "DejaVu Sans Mono",
  "editor.minimap.enabled": false,
  "editor.quickSuggestions": { other: "off" },
  "editor.renderWhitespace": "none",
  "editor.selectionHighlight": false,
  "extensions.ignoreRecommendations": true,
  "files.autoSave": "off",
  "security.workspace.trust.startupPrompt": "never",
  "telemetry.telemetryLevel": "off",
  "window.commandCenter": false,
  "workbench.activityBar.location": "hidden",
  "workbench.colorTheme": "Default Dark Modern",
  "workbench.startupEditor": "none",
};

export interface Editor {
  page: Page;
  /** The folder that is open. */
  workspace: string;
  /** Where VS Code and the extension write their logs. */
  logs: string;
  close(): Promise<void>;
}

export async function launch(prepare: (workspace: string) => void): Promise<Editor> {
  const entry = join(run("bash", "test/editor/install.sh"), "out/node/entry.js");
  const root = mkdtempSync(join(tmpdir(), "quantale-vscode-"));
  const workspace = join(root, "project");
  const profile = join(root, "profile");
  mkdirSync(workspace);
  prepare(workspace);
  mkdirSync(join(profile, "User"), { recursive: true });
  writeFileSync(join(profile, "User/settings.json"), JSON.stringify(SETTINGS));

  const command = [
    entry,
    "--config",
    join(root, "config.yaml"),
    "--user-data-dir",
    profile,
    "--extensions-dir",
    join(root, "extensions"),
  ];
  run(process.execPath, ...command, "--install-extension", "quantale.vsix");

  const browser = await chromium.launch({
    executablePath: run("which", "chromium"),
    args: [
      "--disable-background-networking",
      "--disable-component-update",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ],
  });
  const flags =
    "--bind-addr 127.0.0.1:0 --auth none --disable-telemetry --disable-update-check --disable-proxy";
  const server = spawn(process.execPath, [...command, ...flags.split(" ")], {
    // With no server on PATH, and no login shell to put one there, the workspace has to supply it.
    env: { ...OFFLINE, PATH: searchPathWithout("quantale"), VSCODE_CLI: "1" },
    stdio: ["ignore", "pipe", "pipe"],
    detached: true, // a process group of its own, so that it can be ended with all its children
  });
  const close = async (): Promise<void> => {
    await browser.close();
    await stop(server);
    rmSync(root, { recursive: true, force: true, maxRetries: 10 });
  };

  try {
    const address = await addressOf(server);
    const page = await browser.newPage({ viewport: { width: 1100, height: 660 } });
    page.setDefaultTimeout(PATIENCE_MILLISECONDS);
    await page.goto(`${address}?folder=${encodeURIComponent(workspace)}`);
    return { page, workspace, logs: join(profile, "logs"), close };
  } catch (error) {
    await close();
    throw error;
  }
}

export function run(program: string, ...args: string[]): string {
  return execFileSync(program, args, { encoding: "utf8", env: OFFLINE }).trim();
}

function searchPathWithout(program: string): string {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return folders.filter((folder) => !existsSync(join(folder, program))).join(delimiter);
}

function addressOf(server: ChildProcess): Promise<string> {
  return new Promise((resolve, reject) => {
    let output = "";
    const fail = (): void => {
      reject(new Error(`VS Code did not start:\n${output}`));
    };
    setTimeout(fail, PATIENCE_MILLISECONDS).unref();
    server.on("exit", fail);
    server.stderr?.on("data", (data: Buffer) => (output += data.toString()));
    server.stdout?.on("data", (data: Buffer) => {
      output += data.toString();
      const address = /http:\/\/127\.0\.0\.1:\d+\//.exec(output);
      if (address) resolve(address[0]);
    });
  });
}

async function stop(server: ChildProcess): Promise<void> {
  if (server.pid === undefined || server.exitCode !== null || server.signalCode !== null) return;
  const exited = once(server, "exit");
  process.kill(-server.pid, "SIGKILL");
  await exited;
}
