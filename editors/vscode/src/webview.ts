import * as vscode from "vscode";
import { page, PIN_COMMAND } from "./html";

/** Shows `body` in a webview that runs no scripts and loads nothing but the style sheet. */
export function showPage(webview: vscode.Webview, extension: vscode.Uri, body: string): void {
  const media = vscode.Uri.joinPath(extension, "media");
  webview.options = { enableCommandUris: [PIN_COMMAND], localResourceRoots: [media] };
  webview.html = page(body, {
    href: webview.asWebviewUri(vscode.Uri.joinPath(media, "views.css")).toString(),
    source: webview.cspSource,
  });
}
