return function(order)
  local lines, sum = order.lines, 0
  for i = 1, #lines do
    local qty, price = lines[i].qty, lines[i].price
    if qty < 1 or qty > 99 or price < 0 then return false end
    sum = sum + qty * price
  end
  return sum <= order.limit
end
