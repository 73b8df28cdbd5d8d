-- Edits the open grammar through Neovim's own client, saves it and quits. Any error leaves Neovim to exit with 1.

local PATIENCE = 60000

---@param count integer
---@return table[]
local function await_diagnostics(count)
  local has_them = function()
    return #vim.diagnostic.get(0) == count
  end
  assert(vim.wait(PATIENCE, has_them), "the diagnostics are " .. vim.inspect(vim.diagnostic.get(0)))
  return vim.diagnostic.get(0)
end

--- Asks about the place of the cursor.
---@param method string
---@param extra table
---@return any
local function ask(method, extra)
  local params = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, "utf-16"), extra)
  local _, response = next(assert(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, PATIENCE)))
  return assert(response.result, vim.inspect(response))
end

local found = await_diagnostics(1)[1]
vim.api.nvim_win_set_cursor(0, { found.lnum + 1, found.col })
assert(vim.api.nvim_get_current_line():sub(found.col + 1, found.end_col) == "wrod", vim.inspect(found))

local range = vim.lsp.util.make_range_params(0, "utf-16").range
local fix = ask("codeAction", { range = range, context = { diagnostics = {} } })[1]
vim.lsp.util.apply_workspace_edit(fix.edit, "utf-16")
await_diagnostics(0)

vim.fn.search("| /\\zsword", "cw")
assert(ask("hover", {}).contents.value:find("Emits `Word`", 1, true))
assert(ask("definition", {})[1].range.start.line == 10)
vim.lsp.util.apply_workspace_edit(ask("rename", { newName = "name" }), "utf-16")
local edits = ask("formatting", { options = { tabSize = 2, insertSpaces = true } })
vim.lsp.util.apply_text_edits(edits, vim.api.nvim_get_current_buf(), "utf-16")
vim.cmd("write | quit")
