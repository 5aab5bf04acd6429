-- Shows which expression is marked for comparison. The server owns the mark and moves it.

local M = {}

local namespace = vim.api.nvim_create_namespace("quantale.mark")

function M.clear()
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    vim.api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
  end
end

---@param location lsp.Location?
---@param encoding string
function M.draw(location, encoding)
  M.clear()
  local buffer = location and vim.uri_to_bufnr(location.uri)
  if not (location and vim.api.nvim_buf_is_loaded(buffer)) then
    return
  end
  local function byte(position)
    local line = vim.api.nvim_buf_get_lines(buffer, position.line, position.line + 1, false)[1]
    return vim.str_byteindex(line or "", encoding, position.character, false)
  end
  local start, stop = location.range.start, location.range["end"]
  vim.api.nvim_buf_set_extmark(buffer, namespace, start.line, byte(start), {
    end_row = stop.line,
    end_col = byte(stop),
    hl_group = "QuantaleMark",
    strict = false, -- the buffer may already be ahead of the server
  })
end

return M
