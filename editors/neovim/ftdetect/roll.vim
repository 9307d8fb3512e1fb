autocmd BufNewFile,BufRead *.roll setlocal filetype=roll
