if vim.g.loaded_quantale then
  return
end
vim.g.loaded_quantale = true

if vim.fn.has("nvim-0.11") == 0 then
  vim.notify("The Quantale plugin needs Neovim 0.11 or later.", vim.log.levels.ERROR)
  return
end

vim.api.nvim_set_hl(0, "QuantaleMark", { link = "LspReferenceText", default = true })
vim.api.nvim_set_hl(0, "QuantaleQuoted", { link = "Special", default = true })
vim.api.nvim_set_hl(0, "QuantaleProved", { link = "DiagnosticOk", default = true })
vim.api.nvim_set_hl(0, "QuantaleRefuted", { link = "DiagnosticError", default = true })
vim.api.nvim_set_hl(0, "QuantaleUnknown", { link = "DiagnosticWarn", default = true })

vim.api.nvim_create_user_command("QuantaleMark", function(command)
  require("quantale.comparisons").mark(command)
end, { range = true, desc = "Mark the selected expression for comparison" })

vim.api.nvim_create_user_command("QuantaleCompare", function(command)
  require("quantale.comparisons").compare(command)
end, {
  range = true,
  nargs = "*",
  complete = function(prefix)
    return require("quantale.comparisons").complete(prefix)
  end,
  desc = "Compare the selected expression with the mark",
})

vim.api.nvim_create_user_command("QuantaleCancel", function()
  require("quantale.comparisons").cancel()
end, { desc = "Cancel the comparison that is running" })

vim.api.nvim_create_user_command("QuantaleRestart", function()
  require("quantale.client").restart()
end, { desc = "Restart the Quantale server" })

local group = vim.api.nvim_create_augroup("quantale", {})

vim.api.nvim_create_autocmd("FileType", {
  group = group,
  pattern = "quantale",
  once = true,
  callback = function()
    require("quantale.client").warn_if_missing()
  end,
})

vim.api.nvim_create_autocmd("LspAttach", {
  group = group,
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == "quantale" then
      require("quantale.decorations").attach(event.buf)
    end
  end,
})

vim.lsp.enable("quantale")
