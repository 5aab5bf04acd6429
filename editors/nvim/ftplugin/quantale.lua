if vim.b.did_ftplugin then
  return
end
vim.b.did_ftplugin = true

vim.bo.commentstring = "-- %s"
vim.bo.comments = ":--"
vim.bo.expandtab = true
vim.bo.shiftwidth = 2
vim.opt_local.iskeyword:append("'")
vim.opt_local.formatoptions:remove("t")
vim.b.match_words = [[\<case\>:\<of\>:\<end\>,\<if\>:\<then\>:\<else\>,\<let\>:\<in\>]]

vim.b.undo_ftplugin = "setlocal commentstring< comments< expandtab< shiftwidth< iskeyword<"
  .. " formatoptions< | unlet! b:match_words"
