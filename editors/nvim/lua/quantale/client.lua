-- Finding the server, and the client that talks to it.

local M = {}

local STOP_MILLISECONDS = 2000

M.INSTALL_ADVICE = 'Run "pip install ." in a clone of Quantale, then put "quantale" on PATH'
  .. " or set its path (:help quantale-server)."

---@param message string
---@param level? integer a warning, unless given
function M.tell(message, level)
  vim.notify("Quantale: " .. message, level or vim.log.levels.WARN)
end

---The program that the configuration runs, or nil if a function starts the server.
---@return string?
function M.program()
  local command = vim.lsp.config.quantale.cmd
  return type(command) == "table" and command[1] or nil
end

-- Neovim only writes to its log when a server is missing.
function M.warn_if_missing()
  local program = M.program()
  if program and vim.fn.executable(program) == 0 then
    vim.schedule(function()
      M.tell(('the server "%s" was not found. %s'):format(program, M.INSTALL_ADVICE))
    end)
  end
end

---The client of the current buffer. If there is none, the user is told.
---@return vim.lsp.Client?
function M.current()
  local client = vim.lsp.get_clients({ name = "quantale", bufnr = 0 })[1]
  if not client then
    M.tell("no server is attached to this buffer; see :checkhealth quantale")
  end
  return client
end

---@param client_id integer
---@return string
function M.encoding(client_id)
  return assert(vim.lsp.get_client_by_id(client_id)).offset_encoding
end

---Runs a command of the server. The caller presents the result, so the server stays quiet.
---@param client vim.lsp.Client
---@param command string
---@param argument table
---@param on_result? fun(result: table)
---@return integer? request_id
function M.execute(client, command, argument, on_result)
  local arguments = { vim.tbl_extend("force", argument, { quiet = true }) }
  local params = { command = command, arguments = arguments }
  local _, request_id = client:request("workspace/executeCommand", params, function(failure, result)
    if failure then
      M.tell(failure.message)
    elseif result and on_result then
      on_result(result)
    end
  end)
  return request_id
end

function M.restart()
  for _, client in ipairs(vim.lsp.get_clients({ name = "quantale" })) do
    local function is_gone()
      return vim.lsp.get_client_by_id(client.id) == nil
    end
    client:stop()
    if not vim.wait(STOP_MILLISECONDS, is_gone) then
      client:stop(true)
      vim.wait(STOP_MILLISECONDS, is_gone)
    end
  end
  require("quantale.mark").clear()
  M.warn_if_missing()
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    if vim.bo[buffer].filetype == "quantale" then
      vim.api.nvim_buf_call(buffer, function()
        vim.api.nvim_exec_autocmds("FileType", { pattern = "quantale", modeline = false })
      end)
    end
  end
end

return M
