vim.bo.commentstring = "# %s"
vim.bo.expandtab = true
vim.bo.shiftwidth = 2

-- One server for every buffer, so that a file sees the unsaved edits of the file that it extends.
local server = { name = "rollbook", cmd = { "rollbook", "lsp" } }
if vim.fn.executable("rollbook") == 0 then
  vim.notify_once("rollbook is not on the PATH, so its language server cannot start", vim.log.levels.WARN)
elseif vim.lsp.start then
  vim.lsp.start(server, {
    ---@param client { name: string }
    ---@return boolean
    reuse_client = function(client)
      return client.name == server.name
    end,
  })
else
  -- Neovim 0.7.
  vim.g.rollbook_client = vim.g.rollbook_client or vim.lsp.start_client(server)
  vim.lsp.buf_attach_client(0, vim.g.rollbook_client)
  vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
end
