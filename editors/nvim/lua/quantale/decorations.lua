-- Inlay hints and code lenses, which Neovim shows only when asked.

local M = {}

---@param buffer integer
function M.attach(buffer)
  vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  vim.api.nvim_create_autocmd({ "BufWritePost", "InsertLeave", "TextChanged" }, {
    group = vim.api.nvim_create_augroup("quantale.lenses." .. buffer, {}),
    buffer = buffer,
    callback = function()
      M.request_lenses(buffer)
    end,
  })
  M.request_lenses(buffer)
end

---`vim.lsp.codelens.refresh` drops a call while another is under way, which would lose a verdict
---that arrives just then.
---@param buffer integer
function M.request_lenses(buffer)
  local params = { textDocument = vim.lsp.util.make_text_document_params(buffer) }
  for _, client in ipairs(vim.lsp.get_clients({ name = "quantale", bufnr = buffer })) do
    client:request("textDocument/codeLens", params, function(failure, lenses, context)
      if not failure then
        vim.lsp.codelens.on_codelens(nil, lenses or {}, context)
      end
    end, buffer)
  end
end

---@param client_id integer
function M.refresh_lenses(client_id)
  for buffer in pairs(assert(vim.lsp.get_client_by_id(client_id)).attached_buffers) do
    M.request_lenses(buffer)
  end
end

return M
