local editor = ...

-- Each letter is of another length in bytes, and the last takes two units of UTF-16.
editor.type("Godef greet (é : Int) (𝑥 : Int) : Int =<CR>  1 + é * 𝑥<Esc>")
editor.await_client()

editor.select("é * 𝑥")
editor.type(":QuantaleMark<CR>")
editor.await_mark("é * 𝑥")

editor.type("GV:QuantaleMark<CR>")
editor.await_mark("1 + é * 𝑥")

editor.select("2 * n")
editor.type("<Cmd>QuantaleMark<CR>")
editor.await_mark("2 * n")
editor.expect(vim.fn.mode(), "n")

editor.go_to("+ n")
editor.type("$v4h:QuantaleMark<CR>")
editor.await_mark("n + n")

editor.type(":$QuantaleMark<CR>")
editor.await_mark("1 + é * 𝑥")

editor.go_to("12")
editor.type(":QuantaleMark<CR>")
editor.await_mark("12")

vim.o.selection = "exclusive"
editor.select("é *")
editor.type("h:QuantaleMark<CR>")
editor.await_mark("é")
