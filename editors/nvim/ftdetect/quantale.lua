vim.filetype.add({ extension = { qtl = "quantale" } })
