local editor = ...

editor.await_client()

editor.select("2 * n")
editor.type(":QuantaleCompare<CR>")
editor.await_message("Nothing is marked")

editor.select("n + n")
editor.type(":QuantaleMark<CR>")
editor.await_mark("n + n")

editor.type("ggO-- The mark follows edits.<Esc>")
editor.select("n * n")
editor.type(":QuantaleCompare<CR>")
local report = editor.await_float()
assert(report:match("^Refuted") and report:match("n %+ n.*n %* n"), report)
editor.expect(vim.bo.filetype, "quantale-report")
editor.type("q")
editor.expect(editor.floats(), {})

editor.select("n * n")
editor.type(":QuantaleCompare within 1 similar<CR>")
report = editor.await_float()
assert(report:match("^Refuted") and report:match("n %+ n +<~ +n %* n"), report)
editor.type("q")

editor.type(":QuantaleCancel<CR>")
editor.await_message("no comparison is running")

editor.type(":QuantaleCompare nearly<CR>")
editor.await_message("usage:")

editor.go_to("cube")
editor.type(":QuantaleCompare<CR>")
editor.await_message("!2 Int -o Int")

editor.select("2 * n")
editor.code_action("Compare with")
assert(editor.await_float():match("^Proved"))
editor.type("p")
editor.await_text("assert forall (n : Int). n + n ~ 2 * n")
