local known_zones = { eu = true, us = true, asia = true, latam = true }

return function(plan)
  local extras, total = plan.extras, plan.base
  if #extras > 4 then return false end
  for i = 1, #extras do
    local extra, monthly = extras[i], 0
    if extra.kind == "bench/Roaming" then
      local zones = extra.zones
      for j = 1, #zones do
        if not known_zones[zones[j]] then return false end
      end
      monthly = 450 * #zones
    else
      monthly = 75 * extra.gigabytes - (extra.discount or 0)
    end
    if monthly < 0 or monthly > 6000 then return false end
    total = total + monthly
  end
  return total <= 9500
end
