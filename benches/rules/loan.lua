return function(loan)
  local score, term, cosigner, country = loan.score, loan.term, loan.cosigner, loan.country
  return loan.age >= 18 and loan.age <= 75
    and loan.income > 0 and loan.debt >= 0
    and loan.debt * 100 <= loan.income * 43
    and (cosigner and score >= 580 and cosigner >= 700 or not cosigner and score >= 660)
    and term % 12 == 0 and term >= 12 and term <= 360
    and (country == "US" or country == "CA" or country == "MX")
end
