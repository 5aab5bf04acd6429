local editor = ...

editor.type(":edit secrets.qtl<CR>")
editor.await_diagnostics(1)

editor.go_to("salary")
editor.code_action("Show the leak")
local report = editor.await_float()
assert(report:match("^Leak") and report:match("bonus %[.*bonus %["), report)
editor.type("q")

editor.go_to("paid")
editor.type(":QuantaleMark<CR>")
editor.await_mark("paid")
editor.go_to("raised")
editor.type(":QuantaleCompare<CR>")
report = editor.await_float()
assert(report:match("^Refuted") and report:match("low +0.*high +inf"), report)
editor.type("q")

editor.type(":QuantaleCompare at low<CR>")
assert(editor.await_float():match("^Proved"))
