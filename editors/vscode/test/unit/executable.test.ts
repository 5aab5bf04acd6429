import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { findExecutable, type Surroundings } from "../../src/executable";

const IN_WORKSPACE = "/project/.venv/bin/quantale";
const ON_PATH = "/usr/bin/quantale";

function search(executables: string[], surroundings: Partial<Surroundings> = {}): string {
  const result = findExecutable({
    setting: "",
    workspaceFolders: ["/other", "/project"],
    trusted: true,
    home: "/home/user",
    searchPath: "/bin:/usr/bin",
    platform: "linux",
    isExecutable: (path) => executables.includes(path),
    ...surroundings,
  });
  return "executable" in result ? result.executable : result.problem;
}

describe("finding the server", () => {
  it("prefers the setting, then a virtual environment, then PATH", () => {
    const all = ["/opt/quantale", IN_WORKSPACE, ON_PATH];
    assert.equal(search(all, { setting: "/opt/quantale" }), "/opt/quantale");
    assert.equal(search(all), IN_WORKSPACE);
    assert.equal(search([ON_PATH]), ON_PATH);
  });

  it("expands the setting", () => {
    const all = ["/home/user/bin/q", "/project/env/q", "/bin/q"];
    assert.equal(search(all, { setting: "~/bin/q" }), "/home/user/bin/q");
    assert.equal(search(all, { setting: "${workspaceFolder}/env/q" }), "/project/env/q");
    assert.equal(search(all, { setting: "env/q" }), "/project/env/q");
    assert.equal(search(all, { setting: " q " }), "/bin/q");
  });

  it("does not fall back from a wrong setting", () => {
    assert.match(search([ON_PATH], { setting: "/opt/typo" }), /"\/opt\/typo".*no executable/);
  });

  it("says how to install a missing server", () => {
    assert.match(search([]), /pip install \./);
  });

  it("runs nothing from an untrusted workspace", () => {
    const trusted = false;
    assert.equal(search([IN_WORKSPACE, ON_PATH], { trusted }), ON_PATH);
    assert.match(search([IN_WORKSPACE], { trusted }), /not trusted/);
    for (const setting of [".venv/bin/quantale", "${workspaceFolder}/.venv/bin/quantale"]) {
      assert.match(search([IN_WORKSPACE], { trusted, setting }), /not trusted/);
    }
    assert.match(
      search(["quantale", "bin/quantale"], { trusted, searchPath: ".::bin" }),
      /not found/,
    );
  });

  it("knows the layout of Windows", () => {
    const windows: Partial<Surroundings> = {
      platform: "win32",
      workspaceFolders: ["C:\\project"],
      searchPath: "C:\\Windows;C:\\Python\\Scripts",
    };
    for (const path of [
      "C:\\project\\venv\\Scripts\\quantale.exe",
      "C:\\Python\\Scripts\\quantale.exe",
    ]) {
      assert.equal(search([path], windows), path);
    }
  });
});
