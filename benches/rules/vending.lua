local function machine(m)
  return m.balance >= 0 and m.drinks >= 0 and m.drinks <= 20 and m.snacks >= 0 and m.snacks <= 20
end

return function(step)
  local a, b = step.current, step.next
  local paid, drinks, snacks = b.balance - a.balance, b.drinks - a.drinks, b.snacks - a.snacks
  return machine(a) and machine(b) and (
    (paid == 5 or paid == 10 or paid == 25 or paid == 0) and drinks == 0 and snacks == 0
    or paid == -50 and drinks == 0 and snacks == -1
    or paid == -100 and drinks == -1 and snacks == 0)
end
