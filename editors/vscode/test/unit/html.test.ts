import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { page, renderContext, renderReport } from "../../src/html";

const range = { start: { line: 0, character: 0 }, end: { line: 0, character: 1 } };

describe("the report", () => {
  it("renders the server's tables and code, coloured by verdict", () => {
    const markdown = "| observer | distance |\n|---|---|\n| low | 0 |\n\n```\na < b\n```";
    const html = renderReport({ markdown, verdict: "refuted" }, false);
    assert.match(html, /class="report refuted"/);
    assert.match(html, /<td>low<\/td>/);
    assert.match(html, /<code>a &lt; b\n<\/code>/);
  });

  it("makes no tags, links or images out of text", () => {
    const markdown = "<b>x</b> f [x](y) ![x](y) <command:name> [z]\n\n[z]: y";
    const html = renderReport({ markdown }, false);
    assert.doesNotMatch(html, /<(b|a|img)\b/);
    assert.match(html, /&lt;b&gt;x&lt;\/b&gt; f \[x\]\(y\)/);
  });

  it("offers to pin only when asked", () => {
    const report = { markdown: "Proved" };
    assert.match(renderReport(report, true), /command:quantale.pinComparison/);
    assert.doesNotMatch(renderReport(report, false), /command:/);
  });
});

describe("the context view", () => {
  it("escapes every piece of source", () => {
    const html = renderContext({
      range,
      expression: "a <b> c",
      type: "<b>",
      columns: ["<b>"],
      rows: [["<b> & c"]],
    });
    assert.doesNotMatch(html, /<b>/);
    assert.match(html, /<td>&lt;b&gt; &amp; c<\/td>/);
  });

  it("explains an empty context", () => {
    const closed = { range, expression: "1", type: "Int", columns: [], rows: [] };
    assert.match(renderContext(closed), /No variables/);
    assert.match(renderContext(null), /Put the cursor/);
  });
});

describe("a page", () => {
  it("may load its style sheet and nothing else", () => {
    const html = page("", { href: "views.css", source: "origin" });
    assert.match(html, /content="default-src 'none'; style-src origin"/);
  });
});
