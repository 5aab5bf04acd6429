local editor = ...

editor.await_diagnostics(1)
require("quantale").configure({ checkOn = "save" })

editor.go_to("2 * n")
editor.type("A * n * n<Esc>")
-- The hover shows that the server has dealt with the edit.
local hover = editor.hover("2 * n")
assert(hover:match("n%W+Int%W+2"), hover)
editor.expect(#vim.diagnostic.get(0), 1)

editor.type(":write<CR>")
editor.await("the error in `twice`", function()
  return #vim.diagnostic.get(0, { lnum = 6 }) == 1
end)

require("quantale").configure({ checkOn = "type" })
editor.type("u")
editor.await_diagnostics(1)
