local M = {}

---Changes the server's settings, for running servers as well as later ones.
---@param settings table the `quantale` section, such as `{ checkOn = "save" }`
function M.configure(settings)
  vim.lsp.config("quantale", { settings = { quantale = settings } })
  for _, client in ipairs(vim.lsp.get_clients({ name = "quantale" })) do
    client.settings = vim.tbl_deep_extend("force", client.settings, { quantale = settings })
    client:notify("workspace/didChangeConfiguration", { settings = client.settings })
  end
end

return M
