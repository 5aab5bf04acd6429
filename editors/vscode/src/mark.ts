import * as vscode from "vscode";
import type { Location } from "vscode-languageclient";

/** Shows which expression is marked for comparison. The server owns the mark and moves it. */
export class MarkDecoration implements vscode.Disposable {
  private location: Location | null = null;

  private readonly style = vscode.window.createTextEditorDecorationType({
    backgroundColor: new vscode.ThemeColor("quantale.markBackground"),
    border: "1px dashed",
    borderColor: new vscode.ThemeColor("quantale.markBorder"),
    borderRadius: "3px",
    overviewRulerColor: new vscode.ThemeColor("quantale.markBorder"),
    rangeBehavior: vscode.DecorationRangeBehavior.ClosedClosed,
  });
  private readonly subscription = vscode.window.onDidChangeVisibleTextEditors(this.draw.bind(this));

  moveTo(location: Location | null): void {
    this.location = location;
    void vscode.commands.executeCommand("setContext", "quantale.hasMark", location !== null);
    this.draw();
  }

  dispose(): void {
    this.subscription.dispose();
    this.style.dispose();
  }

  private draw(): void {
    for (const editor of vscode.window.visibleTextEditors) {
      editor.setDecorations(this.style, this.decorationsIn(editor.document));
    }
  }

  private decorationsIn(document: vscode.TextDocument): vscode.DecorationOptions[] {
    if (this.location?.uri !== document.uri.toString()) return [];
    const { start, end } = this.location.range;
    const range = new vscode.Range(start.line, start.character, end.line, end.character);
    return [{ range, hoverMessage: "Marked for comparison" }];
  }
}
