/** One sitting in real VS Code with the real server. Each step starts where the last one ended. */

import assert from "node:assert/strict";
import { copyFileSync, cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, it } from "node:test";
import { type Editor, launch, run } from "./launch";
import { eventually, Workbench } from "./workbench";

const OUTPUT = "test/editor/output";
const SERVER = ".venv/bin/quantale";

let editor: Editor;
let workbench: Workbench;
let failedStep: string | undefined;

/** The workspace's server is the real one, behind a script that counts its starts. */
function prepare(workspace: string): void {
  copyFileSync("../../tests/editors/powers.qtl", join(workspace, "powers.qtl"));
  mkdirSync(join(workspace, ".venv/bin"), { recursive: true });
  const script = `#!/bin/sh\necho >> "$0.starts"\nexec "${run("which", "quantale")}" "$@"\n`;
  writeFileSync(join(workspace, SERVER), script, { mode: 0o755 });
  mkdirSync(join(workspace, ".vscode"));
  writeSettings(workspace, { "quantale.server.path": join(workspace, SERVER) });
}

function writeSettings(workspace: string, settings: object): void {
  writeFileSync(join(workspace, ".vscode/settings.json"), JSON.stringify(settings));
}

function serverStarts(): number {
  const record = join(editor.workspace, `${SERVER}.starts`);
  return existsSync(record) ? readFileSync(record).length : 0;
}

async function screenshot(name: string): Promise<void> {
  await editor.page.screenshot({ path: join(OUTPUT, `${name}.png`), animations: "disabled" });
}

function step(name: string, act: () => Promise<void>): void {
  it(name, async () => {
    assert.equal(failedStep, undefined, "an earlier step failed");
    try {
      await act();
    } catch (error) {
      failedStep = name;
      await screenshot("failure");
      cpSync(editor.logs, join(OUTPUT, "logs"), { recursive: true });
      throw error;
    }
  });
}

describe("VS Code", () => {
  before(async () => {
    editor = await launch(prepare);
    workbench = new Workbench(editor.page);
  });

  after(() => editor.close());

  step("runs nothing from an untrusted workspace, and says how to get a server", async () => {
    await workbench.openFile("powers.qtl");
    await workbench.notification(/not found.*pip install.*not trusted/).waitFor();
    assert.equal(serverStarts(), 0);
  });

  step("underlines a grade error at its binder, once the workspace is trusted", async () => {
    await workbench.runCommand("Workspaces: Manage Workspace Trust");
    await editor.page
      .getByRole("button", { name: /^Trust\b/ })
      .first()
      .click();
    await editor.page.getByText("You trust this folder").waitFor();
    await workbench.runCommand("View: Close Editor");
    await workbench.squiggles.waitFor();
    assert.equal(serverStarts(), 1);
    await workbench.runCommand("Notifications: Clear All Notifications");
    await workbench.runCommand("View: Toggle Primary Side Bar Visibility");
  });

  step("shows hints and lenses", async () => {
    await workbench.line(/3\sof\s2/).waitFor();
    await workbench.lens(/144/).waitFor();
  });

  step("explains the error and the context on hover", async () => {
    await workbench.select("(?<=\\[)x");
    await workbench.hover(/used 3 times/);
    await screenshot("vscode-error");
    await workbench.select("x \\* x \\* x");
    await workbench.hover(/variable\s*type\s*allowed/);
  });

  step("applies a quick fix", async () => {
    await workbench.select("(?<=\\[)x");
    await workbench.codeAction(/!3/);
    await workbench.line(/cube.*!3\sInt/).waitFor();
    await workbench.squiggles.waitFor({ state: "detached" });
  });

  step("follows the cursor in the context view", async () => {
    await workbench.runCommand("Quantale: Show Context View");
    await workbench.select("(?<== )2(?= \\* n)");
    await workbench.inWebview(".judgement", /^2 : Int/);
    await workbench.select("x \\* x \\* x");
    await workbench.inWebview(".context", /allowed.*xInt3/);
  });

  step("compares two selections and opens the report", async () => {
    await workbench.select("n \\+ n|n \\* n");
    await workbench.runCommand("Quantale: Compare the Two Selections");
    const report = await workbench.inWebview(".report.refuted", /distance/i);
    assert.match(await report.innerText(), /n \+ n[^]*n \* n/);
    await screenshot("vscode-report");
  });

  step("decorates the mark, compares with it, and pins the result", async () => {
    await workbench.select("n \\+ n");
    await workbench.runCommand("Quantale: Mark for Comparison");
    await workbench.mark.waitFor();
    await workbench.select("2 \\* n");
    await workbench.runCommand("Quantale: Compare with Mark");
    await workbench.inWebview(".report.proved", /2 \* n/);
    await screenshot("vscode-mark");
    await (await workbench.inWebview(".proved a.button", /Pin/)).click();
    await workbench.line(/assert\sforall.*n\s\+\sn\s~\s2\s\*\sn/).waitFor();
  });

  step("opens the report from a code action and from a lens", async () => {
    await workbench.select("n \\* n");
    await workbench.codeAction(/Compare with/);
    await workbench.inWebview(".report.refuted", /n \* n/);
    await workbench.lens(/144/).click();
    await workbench.inWebview(".report", /144/);
  });

  step("says why a comparison cannot be made", async () => {
    await workbench.select("(?<=def )cube");
    await workbench.runCommand("Quantale: Compare with Mark");
    await workbench.notification(/!3 Int -o Int/).waitFor();
  });

  step("restarts the server, finding it in the virtual environment", async () => {
    await workbench.runCommand("Quantale: Restart Server");
    await workbench.mark.waitFor({ state: "detached" });
    await eventually("a second start", () => Promise.resolve(serverStarts() === 2 || undefined));
    writeSettings(editor.workspace, {});
    await eventually("a third start", () => Promise.resolve(serverStarts() === 3 || undefined));
  });

  step("checks as you type", async () => {
    await workbench.replace("x \\* x \\* x", "x * x * x * x");
    await workbench.squiggles.waitFor();
    await workbench.replace("!3", "!4");
    await workbench.squiggles.waitFor({ state: "detached" });
    await workbench.line(/4\sof\s4/).waitFor();
  });

  step("checks only on save, when told to", async () => {
    writeSettings(editor.workspace, {
      "quantale.checkOn": "save",
      "quantale.inlayHints.usage": false,
    });
    // The hints going shows that the server has the new settings.
    await workbench.line(/4\sof\s4/).waitFor({ state: "detached" });
    await workbench.replace("!4", "!1");
    await workbench.select("(?<=def )cube");
    await workbench.hover(/!1 Int/);
    assert.equal(await workbench.squiggles.count(), 0);
    await workbench.press("Control+s");
    await workbench.squiggles.waitFor();
  });

  step("formats", async () => {
    await workbench.replace("double ~ twice", "double~twice");
    await workbench.line(/double~twice/).waitFor();
    await workbench.runCommand("Format Document");
    await workbench.line(/double\s~\stwice/).waitFor();
  });
});
