-- The commands that mark and compare, whether typed or chosen as a code action or a lens.

local client = require("quantale.client")
local report = require("quantale.report")
local selection = require("quantale.selection")

local M = {}

local OPTIONS = { "at", "within", "similar" }

---@type { server: vim.lsp.Client, id: integer? }?
local latest_request

---@param server vim.lsp.Client
---@param command string
---@param argument table
local function request_report(server, command, argument)
  local buffer = vim.api.nvim_get_current_buf()
  local version = vim.b[buffer].changedtick
  local function pin()
    -- A comparison is known by its positions, which an edit may leave pointing at other text.
    if vim.api.nvim_buf_is_loaded(buffer) and vim.b[buffer].changedtick == version then
      client.execute(server, "quantale.pin", argument)
    else
      client.tell("the file has changed since this comparison; compare again to pin it")
    end
  end
  local id = client.execute(server, command, argument, function(result)
    report.show(result, command == "quantale.compare" and result.pin and pin or nil)
  end)
  latest_request = { server = server, id = id }
end

---Reads `at LEVEL`, `within DISTANCE` and `similar`, in any order.
---@param words string[]
---@return table?
local function read_options(words)
  local options = {}
  local rest = vim.iter(words)
  for word in rest do
    options[word] = word == "similar" or rest:next()
    if not (options[word] and vim.list_contains(OPTIONS, word)) then
      client.tell("usage: :QuantaleCompare [at LEVEL] [within DISTANCE] [similar]")
      return nil
    end
  end
  return options
end

---@param prefix string
---@return string[]
function M.complete(prefix)
  return vim.tbl_filter(function(option)
    return vim.startswith(option, prefix)
  end, OPTIONS)
end

---@param command vim.api.keyset.create_user_command.command_args
function M.mark(command)
  local server = client.current()
  if server then
    client.execute(server, "quantale.mark", selection.location(command, server.offset_encoding))
  end
end

---@param command vim.api.keyset.create_user_command.command_args
function M.compare(command)
  local comparison = read_options(command.fargs)
  local server = comparison and client.current()
  if comparison and server then
    comparison.right = selection.location(command, server.offset_encoding)
    request_report(server, "quantale.compare", comparison)
  end
end

---@param command lsp.Command
---@param context { client_id: integer }
function M.run_command(command, context)
  local server = assert(vim.lsp.get_client_by_id(context.client_id))
  request_report(server, command.command, command.arguments[1])
end

function M.cancel()
  if latest_request and latest_request.server.requests[latest_request.id] then
    latest_request.server:cancel_request(latest_request.id)
    latest_request = nil
  else
    client.tell("no comparison is running", vim.log.levels.INFO)
  end
end

return M
