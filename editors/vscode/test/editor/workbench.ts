/** What a person does in VS Code, mostly by keyboard: lenses and hints move text under a mouse. */

import type { Locator, Page } from "playwright-core";
import { PATIENCE_MILLISECONDS } from "./launch";

/** How long to wait for something before asking for it again. */
const ATTEMPT_MILLISECONDS = 5_000;

export class Workbench {
  readonly code: Locator;
  readonly squiggles: Locator;
  readonly mark: Locator;

  constructor(readonly page: Page) {
    this.code = page.locator(".editor-instance .monaco-editor").first();
    this.squiggles = this.code.locator(".squiggly-error").first();
    this.mark = this.code.locator(".view-overlays [class*=TextEditorDecorationType]");
  }

  async press(...keys: string[]): Promise<void> {
    for (const key of keys) await this.page.keyboard.press(key);
  }

  /** Moves the pointer away afterwards, where it raises no tooltip. */
  async click(target: Locator): Promise<void> {
    await target.click();
    await this.page.mouse.move(0, 0);
  }

  async openFile(name: string): Promise<void> {
    await this.page.getByRole("treeitem", { name }).dblclick();
    await this.page.locator(`.editor-instance .monaco-editor[data-uri$="${name}"]`).waitFor();
  }

  async runCommand(title: string): Promise<void> {
    const palette = this.page.locator(".quick-input-widget");
    const entry = palette.locator(".label-name").getByText(title, { exact: true }).first();
    await this.askUntilShown(entry, async () => {
      await this.press("F1");
      await palette.locator("input").first().fill(`>${title}`);
    });
    await this.click(entry);
  }

  /** Selects every match of a regular expression. */
  async select(pattern: string): Promise<void> {
    const find = this.code.locator(".find-widget.visible");
    await this.askUntilShown(find, async () => {
      // Keys that are pressed in a webview reach the workbench late, so leave it by a click.
      await this.click(this.page.locator(".tabs-container .tab.active", { hasText: ".qtl" }));
      await this.press("Escape", "Control+f");
    });
    await find.getByRole("checkbox", { name: "Use Regular Expression" }).check();
    await find.getByRole("textbox", { name: "Find" }).fill(pattern);
    await find.locator(".matchesCount", { hasText: /of \d/ }).waitFor({ state: "attached" });
    await this.press("Alt+Enter");
    await this.click(find.getByRole("button", { name: "Close" }));
    await find.waitFor({ state: "detached" });
  }

  async replace(pattern: string, text: string): Promise<void> {
    await this.select(pattern);
    await this.page.keyboard.insertText(text);
  }

  line(text: string | RegExp): Locator {
    return this.code.locator(".view-line", { hasText: text });
  }

  lens(text: RegExp): Locator {
    return this.code.locator(".codelens-decoration a", { hasText: text });
  }

  /** Lenses are drawn anew as verdicts arrive, which may lose a click. */
  async clickLens(text: RegExp, opened: string): Promise<void> {
    await eventually(`the report of ${String(text)}`, async () => {
      await this.click(this.lens(text));
      return this.inWebview(opened, text, ATTEMPT_MILLISECONDS).catch(() => undefined);
    });
  }

  async hover(expected: RegExp): Promise<void> {
    const hover = this.page.locator(".monaco-hover:visible", { hasText: expected });
    await this.askUntilShown(hover, () => this.press("Control+k", "Control+i"));
  }

  async codeAction(title: RegExp): Promise<void> {
    const action = this.page
      .locator(".action-widget .monaco-list-row.action", { hasText: title })
      .first();
    await this.askUntilShown(action, () => this.press("Control+."));
    // The menu ignores the pointer until it has moved.
    await action.hover({ force: true });
    await this.click(action);
  }

  notification(text: RegExp): Locator {
    return this.page.locator(".notification-toast", { hasText: text });
  }

  /** Waits for an element in any webview. Each redraw of one is a new frame. */
  async inWebview(selector: string, text: RegExp, milliseconds?: number): Promise<Locator> {
    const find = async (): Promise<Locator | undefined> => {
      for (const frame of this.page.frames().filter((frame) => frame.name() !== "")) {
        const element = frame.locator(selector, { hasText: text }).first();
        if (await element.isVisible().catch(() => false)) return element;
      }
      return undefined;
    };
    return eventually(`${selector} with ${String(text)}`, find, milliseconds);
  }

  /** A key may be lost, and a menu opened before the server is ready stays empty. */
  private async askUntilShown(target: Locator, ask: () => Promise<void>): Promise<void> {
    await eventually(String(target), async () => {
      await ask();
      return target.waitFor({ timeout: ATTEMPT_MILLISECONDS }).then(
        () => true,
        () => this.dismissPopups(),
      );
    });
  }

  private async dismissPopups(): Promise<undefined> {
    const popups = this.page.locator(
      ".action-widget:visible, .monaco-hover:visible, .quick-input-widget:visible",
    );
    if ((await popups.count()) > 0) await this.press("Escape");
    return undefined;
  }
}

export async function eventually<T>(
  what: string,
  attempt: () => Promise<T | undefined>,
  milliseconds = PATIENCE_MILLISECONDS,
): Promise<T> {
  const deadline = Date.now() + milliseconds;
  while (Date.now() < deadline) {
    const result = await attempt();
    if (result !== undefined) return result;
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
  throw new Error(`Gave up waiting for ${what}`);
}
