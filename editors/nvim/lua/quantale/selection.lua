-- The text that a command was run on, as an LSP location.

local M = {}

local LINEWISE = "V"

---@param row integer from 1
---@param byte integer from 0; past the end means the end
---@param encoding string
---@return lsp.Position
local function position(row, byte, encoding)
  local character = vim.str_utfindex(vim.fn.getline(row), encoding, byte, false)
  return { line = row - 1, character = character }
end

---@return lsp.Range
local function whole_lines(first, last, encoding)
  local stop = position(last, #vim.fn.getline(last), encoding)
  return { start = position(first, 0, encoding), ["end"] = stop }
end

---@param from integer[] as `getpos()` gives it
---@param to integer[]
---@param mode string the kind of visual mode
---@return lsp.Range
local function visual(from, to, mode, encoding)
  local lines = vim.fn.getregionpos(from, to, { type = mode == LINEWISE and mode or "v" })
  local first, last = lines[1][1], lines[#lines][2]
  return {
    start = position(first[2], math.max(first[3] - 1, 0), encoding),
    ["end"] = position(last[2], last[3], encoding),
  }
end

---@return lsp.Range
local function range_of(command, encoding)
  -- A <Cmd> mapping runs without leaving visual mode, and so without setting the marks.
  local mode = vim.fn.mode()
  if mode:match("^[vV\22]") then
    local range = visual(vim.fn.getpos("v"), vim.fn.getpos("."), mode, encoding)
    vim.cmd.normal({ vim.keycode("<Esc>"), bang = true })
    return range
  end
  if command.range == 0 then
    local row, byte = unpack(vim.api.nvim_win_get_cursor(0))
    local cursor = position(row, byte, encoding)
    return { start = cursor, ["end"] = cursor }
  end
  -- A command is told only the lines of its range, so '<,'> is recognised by them.
  local from, to = vim.fn.getpos("'<"), vim.fn.getpos("'>")
  if command.range == 2 and command.line1 == from[2] and command.line2 == to[2] then
    return visual(from, to, vim.fn.visualmode(), encoding)
  end
  return whole_lines(command.line1, command.line2, encoding)
end

---The visual selection, else the command's lines, else the cursor.
---@param command vim.api.keyset.create_user_command.command_args
---@param encoding string
---@return lsp.Location
function M.location(command, encoding)
  return { uri = vim.uri_from_bufnr(0), range = range_of(command, encoding) }
end

return M
