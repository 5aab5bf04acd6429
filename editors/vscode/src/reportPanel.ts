import * as vscode from "vscode";
import { renderReport } from "./html";
import { type Comparison, LANGUAGE, type Report } from "./protocol";
import { showPage } from "./webview";

/** The one panel, beside the code, that holds the latest report. */
export class ReportPanel implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private shown: { report: Report; pinnable?: Comparison } | undefined;

  // A comparison is known by its positions, which an edit may leave pointing at other text.
  private readonly edits = vscode.workspace.onDidChangeTextDocument(
    ({ document, contentChanges }) => {
      if (document.languageId === LANGUAGE && contentChanges.length > 0) this.withdrawPin();
    },
  );

  constructor(private readonly extension: vscode.Uri) {}

  /** The comparison on show, if it can be pinned as an assertion. */
  get pinnable(): Comparison | undefined {
    return this.shown?.pinnable;
  }

  show(report: Report, pinnable?: Comparison): void {
    this.shown = { report, pinnable };
    this.panel ??= this.createPanel();
    this.render();
    this.panel.reveal(this.panel.viewColumn, true);
  }

  withdrawPin(): void {
    if (this.shown?.pinnable === undefined) return;
    this.shown = { report: this.shown.report };
    this.render();
  }

  dispose(): void {
    this.edits.dispose();
    this.panel?.dispose();
  }

  private createPanel(): vscode.WebviewPanel {
    const panel = vscode.window.createWebviewPanel(
      "quantale.reportPanel",
      "Quantale Report",
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableFindWidget: true },
    );
    panel.onDidDispose(() => {
      this.panel = this.shown = undefined;
      this.render();
    });
    return panel;
  }

  private render(): void {
    const canPin = this.pinnable !== undefined;
    void vscode.commands.executeCommand("setContext", "quantale.canPin", canPin);
    if (this.panel && this.shown) {
      showPage(this.panel.webview, this.extension, renderReport(this.shown.report, canPin));
    }
  }
}
