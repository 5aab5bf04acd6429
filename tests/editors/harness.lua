-- Runs the scenario named by $SCENARIO in this Neovim, as a coroutine, so that between its steps the
-- editor handles keys and the server's messages just as it does for a person.

local PATIENCE_SECONDS = 120

local editor = { messages = {}, menus = {} }

vim.notify = function(message)
  table.insert(editor.messages, message)
end

vim.ui.select = function(items, options, choose)
  table.insert(editor.menus, { items = items, title = options.format_item, choose = choose })
end

local function fail(reason)
  local text = table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, true), "\n")
  local messages = vim.inspect(editor.messages) .. vim.fn.execute("messages")
  io.stderr:write(("%s\n\nBuffer:\n%s\n\nMessages:\n%s\n"):format(reason, text, messages))
  vim.cmd("cquit 1")
end

local function resume(scenario)
  local succeeded, reason = coroutine.resume(scenario)
  if not succeeded then
    fail(debug.traceback(scenario, reason))
  end
end

local function pause()
  local scenario = coroutine.running()
  vim.defer_fn(function()
    resume(scenario)
  end, 20)
  coroutine.yield()
end

---Waits until `find` returns something, and returns that.
function editor.await(what, find)
  local deadline = os.time() + PATIENCE_SECONDS
  repeat
    pause()
    local found = find()
    if found then
      return found
    end
  until os.time() > deadline
  error("gave up waiting for " .. what, 2)
end

function editor.expect(actual, expected)
  if not vim.deep_equal(actual, expected) then
    error(("expected %s, got %s"):format(vim.inspect(expected), vim.inspect(actual)), 2)
  end
end

function editor.contains(text, part)
  return text:find(part, 1, true) ~= nil
end

---Types keys, and returns once they have been handled.
function editor.type(keys)
  vim.g.typed = false
  vim.api.nvim_input(keys .. "<Cmd>let g:typed = v:true<CR>")
  editor.await("the keys " .. keys, function()
    return vim.g.typed
  end)
end

function editor.text(buffer)
  return table.concat(vim.api.nvim_buf_get_lines(buffer or 0, 0, -1, true), "\n")
end

function editor.await_text(part)
  editor.await(part, function()
    return editor.contains(editor.text(), part)
  end)
end

function editor.go_to(text)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search("\\V" .. text, "c") > 0, "no such text: " .. text)
end

---Leaves the first occurrence of `text` selected in visual mode.
function editor.select(text)
  editor.type("<Esc>")
  editor.go_to(text)
  editor.type("v" .. ("l"):rep(vim.fn.strchars(text) - 1))
end

function editor.await_client()
  return editor.await("the server", function()
    return vim.lsp.get_clients({ name = "quantale", bufnr = 0 })[1]
  end)
end

function editor.await_diagnostics(count)
  return editor.await(count .. " diagnostics", function()
    local diagnostics = vim.diagnostic.get(0)
    return #diagnostics == count and diagnostics
  end)
end

function editor.await_message(part)
  return editor.await("a message with " .. part, function()
    -- The server's own messages are echoed, and do not go through `vim.notify`.
    return editor.contains(table.concat(editor.messages, "\n") .. vim.fn.execute("messages"), part)
  end)
end

function editor.floats()
  return vim.tbl_filter(function(window)
    return vim.api.nvim_win_get_config(window).relative ~= ""
  end, vim.api.nvim_list_wins())
end

function editor.await_float()
  return editor.await("a floating window", function()
    local window = editor.floats()[1]
    return window and editor.text(vim.api.nvim_win_get_buf(window))
  end)
end

function editor.hover(text)
  editor.go_to(text)
  editor.type("K")
  local shown = editor.await_float()
  vim.api.nvim_win_close(editor.floats()[1], true)
  return shown
end

---Chooses the first code action whose title has `part` in it.
function editor.code_action(part)
  editor.type("gra")
  local menu = editor.await("the code actions", function()
    return table.remove(editor.menus)
  end)
  editor.type("<Esc>")
  local item = vim.iter(menu.items):find(function(item)
    return editor.contains(menu.title(item), part)
  end)
  menu.choose(assert(item, vim.inspect(vim.tbl_map(menu.title, menu.items))))
end

---Waits until the plugin highlights `text` as the mark.
function editor.await_mark(text)
  editor.await("the mark on " .. text, function()
    local namespace = vim.api.nvim_create_namespace("quantale.mark")
    local mark = vim.api.nvim_buf_get_extmarks(0, namespace, 0, -1, { details = true })[1]
    local lines = mark
      and vim.api.nvim_buf_get_text(0, mark[2], mark[3], mark[4].end_row, mark[4].end_col, {})
    return lines and table.concat(lines, "\n") == text
  end)
end

vim.api.nvim_create_autocmd("VimEnter", {
  callback = vim.schedule_wrap(function()
    resume(coroutine.create(function()
      assert(loadfile(vim.env.SCENARIO))(editor)
      editor.expect(vim.v.errmsg, "")
      io.stdout:write("finished\n")
      vim.cmd("qall!")
    end))
  end),
})
