import * as vscode from "vscode";
import type { Location } from "vscode-languageclient";
import { type Comparison, LANGUAGE, type Report, ServerCommand } from "./protocol";
import type { ReportPanel } from "./reportPanel";
import { locationOf, type Server } from "./server";

/** A result that comes sooner than this needs no progress notification. */
const PATIENCE_MILLISECONDS = 700;

/** The commands that mark and compare, whether from the palette, a code action or a code lens. */
export class Comparisons {
  constructor(
    private readonly server: Server,
    private readonly panel: ReportPanel,
  ) {}

  async markSelection(): Promise<void> {
    await this.server.execute(ServerCommand.mark, primarySelection());
  }

  async compareWithMark(): Promise<void> {
    await this.compare({ right: primarySelection() });
  }

  async compareSelections(): Promise<void> {
    const { document, selections } = activeEditor();
    const [left, right, ...others] = [...selections].sort((a, b) => a.start.compareTo(b.start));
    if (!left || !right || others.length > 0) {
      throw new Error(
        "Select exactly two expressions: hold Alt (Option on macOS) to add the second.",
      );
    }
    await this.compare({ left: locationOf(document, left), right: locationOf(document, right) });
  }

  async compare(comparison: Comparison): Promise<void> {
    const report = await this.request(ServerCommand.compare, comparison);
    if (report !== null) this.panel.show(report, report.pin ? comparison : undefined);
  }

  async showReport(command: string, location: Location): Promise<void> {
    const report = await this.request(command, location);
    if (report !== null) this.panel.show(report);
  }

  async pin(): Promise<void> {
    const comparison = this.panel.pinnable;
    if (!comparison) throw new Error("There is nothing to pin: compare two expressions first.");
    await this.server.execute(ServerCommand.pin, comparison);
  }

  /** Resolves to null if the user cancels. */
  private async request(command: string, argument: object): Promise<Report | null> {
    const cancellation = new vscode.CancellationTokenSource();
    const reply = this.server.execute<Report>(command, argument, cancellation.token);
    const timer = setTimeout(() => {
      showProgress(Promise.allSettled([reply]), cancellation);
    }, PATIENCE_MILLISECONDS);
    try {
      return await reply;
    } catch (error) {
      if (cancellation.token.isCancellationRequested) return null;
      throw error;
    } finally {
      clearTimeout(timer);
      cancellation.dispose();
    }
  }
}

function showProgress(work: Promise<unknown>, cancellation: vscode.CancellationTokenSource): void {
  const location = vscode.ProgressLocation.Notification;
  void vscode.window.withProgress(
    { location, title: "Quantale is working…", cancellable: true },
    (_, token) => {
      token.onCancellationRequested(() => {
        cancellation.cancel();
      });
      return work;
    },
  );
}

function activeEditor(): vscode.TextEditor {
  const editor = vscode.window.activeTextEditor;
  if (editor?.document.languageId !== LANGUAGE) throw new Error("Open a Quantale file first.");
  return editor;
}

function primarySelection(): Location {
  const { document, selection } = activeEditor();
  return locationOf(document, selection);
}
