local editor = ...

local function await_lens(part)
  editor.await("a lens with " .. part, function()
    return vim.iter(vim.lsp.codelens.get(0)):any(function(lens)
      return editor.contains(lens.command.title, part)
    end)
  end)
end

await_lens("144")
vim.cmd("%substitute/12/13/")
await_lens("169")

await_lens("proved")
editor.go_to("assert")
vim.lsp.codelens.run()
local report = editor.await_float()
assert(report:match("^Proved"), report)
