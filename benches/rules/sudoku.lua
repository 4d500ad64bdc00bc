-- One table serves as every set: a digit is in the current set if it holds the current stamp.
local seen, stamp = { 0, 0, 0, 0, 0, 0, 0, 0, 0 }, 0

local function add(digit)
  if digit < 1 or digit > 9 or seen[digit] == stamp then return false end
  seen[digit] = stamp
  return true
end

return function(board)
  local rows = board.rows
  for r = 1, 9 do
    stamp = stamp + 1
    local row = rows[r]
    for c = 1, 9 do
      if not add(row[c]) then return false end
    end
  end
  for c = 1, 9 do
    stamp = stamp + 1
    for r = 1, 9 do
      if not add(rows[r][c]) then return false end
    end
  end
  for top = 1, 7, 3 do
    for left = 1, 7, 3 do
      stamp = stamp + 1
      for r = top, top + 2 do
        local row = rows[r]
        if not (add(row[left]) and add(row[left + 1]) and add(row[left + 2])) then return false end
      end
    end
  end
  return true
end
