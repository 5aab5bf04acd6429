local editor = ...

local diagnostic = editor.await_diagnostics(1)[1]
assert(editor.contains(diagnostic.message, "used 3 times"), diagnostic.message)
assert(editor.contains(diagnostic.message, "4:33: used here"), diagnostic.message)
editor.await("the underline", function()
  return vim.iter(vim.inspect_pos(0, diagnostic.lnum, diagnostic.col).extmarks):any(function(mark)
    return mark.opts.hl_group == "DiagnosticUnderlineError"
  end)
end)

local hover = editor.hover("+ n")
assert(editor.contains(hover, "n + n : Int"), hover)

editor.await("the hint", function()
  return editor.contains(vim.inspect(vim.lsp.inlay_hint.get({ bufnr = 0 })), "3 of 2")
end)

editor.go_to("x]")
editor.code_action("!3")
editor.await_text("def cube ([x] : !3 Int)")
editor.await_diagnostics(0)

editor.type("A * x")
assert(editor.contains(editor.await_diagnostics(1)[1].message, "used 4 times"))
editor.type("<Esc>")

vim.cmd("%substitute/ \\~ /\\~/")
vim.lsp.buf.format({ timeout_ms = 60000 })
editor.await_text("assert double ~ twice")
