import * as vscode from "vscode";
import { renderContext } from "./html";
import { type Context, LANGUAGE, ServerCommand } from "./protocol";
import { locationOf, type Server } from "./server";
import { showPage } from "./webview";

export const CONTEXT_VIEW = "quantale.contextView";

/** How long the cursor must rest, so that a held arrow key does not redraw at every step. */
const REST_MILLISECONDS = 50;

/** The graded judgement at the cursor or the selection, kept up to date while the view is visible. */
export class ContextView implements vscode.WebviewViewProvider, vscode.Disposable {
  private view: vscode.WebviewView | undefined;
  private timer: NodeJS.Timeout | undefined;
  private latestRequest = 0;

  private readonly subscriptions = vscode.Disposable.from(
    vscode.window.registerWebviewViewProvider(CONTEXT_VIEW, this),
    vscode.window.onDidChangeActiveTextEditor(this.schedule.bind(this)),
    vscode.window.onDidChangeTextEditorSelection(this.schedule.bind(this)),
    vscode.workspace.onDidChangeTextDocument(({ document }) => {
      if (document.languageId === LANGUAGE) this.schedule();
    }),
  );

  constructor(
    private readonly extension: vscode.Uri,
    private readonly server: Server,
  ) {}

  resolveWebviewView(view: vscode.WebviewView): void {
    this.view = view;
    view.onDidChangeVisibility(this.schedule.bind(this));
    view.onDidDispose(() => (this.view = undefined));
    this.render(null);
    this.schedule();
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.subscriptions.dispose();
  }

  private schedule(): void {
    clearTimeout(this.timer);
    if (this.view?.visible) this.timer = setTimeout(() => void this.update(), REST_MILLISECONDS);
  }

  private async update(): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    if (editor?.document.languageId !== LANGUAGE) return;
    const request = ++this.latestRequest;
    const context = await this.server
      .execute<Context>(ServerCommand.context, locationOf(editor.document, editor.selection))
      // A server that is down has said so once; the view does not repeat it at every move.
      .catch(() => null);
    if (request === this.latestRequest) this.render(context);
  }

  private render(context: Context | null): void {
    if (this.view) showPage(this.view.webview, this.extension, renderContext(context));
  }
}
