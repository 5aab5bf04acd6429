local client = require("quantale.client")

local M = {}

local VERSION_MILLISECONDS = 20000

local function check_server()
  local program = client.program()
  if not program then
    vim.health.info("The server is started by a function of your configuration")
    return
  end
  if vim.fn.executable(program) == 0 then
    vim.health.error(('The server "%s" was not found'):format(program), client.INSTALL_ADVICE)
    return
  end
  local path = vim.fn.exepath(program)
  local run = vim.system({ path, "--version" }, { text = true }):wait(VERSION_MILLISECONDS)
  if run.code == 0 then
    vim.health.ok(("%s, at %s"):format(vim.trim(run.stdout), path))
  else
    vim.health.error(("%s does not run: %s"):format(path, run.stderr), client.INSTALL_ADVICE)
  end
end

local function check_buffers()
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    if vim.bo[buffer].filetype == "quantale" then
      local name = vim.fn.bufname(buffer)
      if #vim.lsp.get_clients({ name = "quantale", bufnr = buffer }) > 0 then
        vim.health.ok("Attached to " .. name)
      else
        local advice = "Try :QuantaleRestart, and see " .. vim.lsp.log.get_filename()
        vim.health.warn("Not attached to " .. name, advice)
      end
    end
  end
end

function M.check()
  vim.health.start("Quantale")
  if vim.fn.has("nvim-0.11") == 0 then
    vim.health.error("Neovim 0.11 or later is needed")
    return
  end
  vim.health.ok("Neovim " .. tostring(vim.version()))
  check_server()
  check_buffers()
end

return M
