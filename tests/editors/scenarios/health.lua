local editor = ...

local function health()
  vim.cmd("checkhealth quantale")
  local report = editor.text()
  vim.cmd("bwipeout")
  return report
end

local first = editor.await_client()
local report = health()
assert(report:match("OK quantale %d") and report:match("OK Attached to powers.qtl"), report)
assert(not report:match("ERROR") and not report:match("WARNING"), report)

editor.type(":QuantaleRestart<CR>")
assert(editor.await_client().id ~= first.id)
editor.await_diagnostics(1)

vim.lsp.config("quantale", { cmd = { "absent-quantale", "lsp" } })
editor.type(":QuantaleRestart<CR>")
editor.await_message("pip install")
report = health()
assert(report:match('ERROR The server "absent%-quantale" was not found'), report)

editor.type(":QuantaleMark<CR>")
editor.await_message("no server is attached")
