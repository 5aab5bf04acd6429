local editor = ...

editor.expect(vim.fn.exists(":QuantaleMark"), 0)

local diagnostic = editor.await_diagnostics(1)[1]
editor.expect({ diagnostic.code, diagnostic.lnum, diagnostic.col }, { "grade", 3, #"def cube ([" })

local hover = editor.hover("+ n")
assert(editor.contains(hover, "n + n : Int"), hover)
assert(hover:match("n%W+Int%W+2%W+2%W+0"), hover)

editor.select("n + n")
editor.code_action("Mark for comparison")
editor.await_message("n + n")

editor.select("2 * n")
editor.code_action("Compare with")
editor.await_message("proved")

editor.select("n * n")
editor.code_action("Compare with")
editor.await_message("refuted")
