// Loads specs, then validates, refines and prices order lines, from JSON and from a row.

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "halite.h"

static const char SPECS[] =
    "spec shop/Charge { amount: Decimal<2>; }\n"
    "spec shop/Line {\n"
    "  qty: Integer;\n"
    "  price: Decimal<2>;\n"
    "  constraint positive: qty > 0;\n"
    "  refine as_charge to shop/Charge: {$type: shop/Charge, amount: price * qty};\n"
    "}\n";

static void must(HaliteError *error) {
  if (error) {
    fputs(halite_error_render(error), stderr);
    halite_error_free(error);
    exit(EXIT_FAILURE);
  }
}

static void charge(const HaliteValidator *lines, const char *json, HaliteScratch *scratch) {
  HaliteText refined;
  HaliteError *error =
      halite_validator_refine_json(lines, json, strlen(json), "shop/Charge", scratch, &refined);
  if (!error) {
    puts(refined.data);
    return;
  }
  printf("refused: %s\n", halite_error_id(error));
  for (size_t i = 0; i < halite_error_violation_count(error); i++) {
    printf("  violates %s\n", halite_error_violation_constraint(error, i));
  }
  halite_error_free(error);
}

static void price(const HaliteSpecs *specs, const HaliteValidator *lines, HaliteScratch *scratch) {
  const char *expression = "price * (if(qty >= 10) qty - 1 else qty)";
  HaliteRule *total;
  HaliteRow *line;
  size_t qty, unit_price;
  must(halite_specs_rule(specs, expression, strlen(expression), "shop/Line", 0, &total));
  must(halite_validator_row(lines, &line));
  must(halite_row_index(line, "qty", &qty));
  must(halite_row_index(line, "price", &unit_price));

  must(halite_row_set_decimal(line, unit_price, 150, 2));
  for (int64_t count = 8; count <= 12; count += 4) {
    HaliteValue value;
    must(halite_row_set_integer(line, qty, count));
    must(halite_rule_eval_row(total, line, scratch, &value));
    printf("%" PRId64 " cost %" PRId64 " cents\n", count, value.integer);
  }
  halite_row_free(line);
  halite_rule_free(total);
}

int main(void) {
  HaliteSpecs *specs;
  HaliteValidator *lines;
  HaliteScratch *scratch;
  must(halite_specs_from_text(SPECS, strlen(SPECS), &specs));
  must(halite_specs_validator(specs, "shop/Line", 0, &lines));
  must(halite_scratch_new(&scratch));

  const char *json = "{\"qty\": 3, \"price\": 1.50}";
  bool valid;
  must(halite_validator_is_valid_json(lines, json, strlen(json), scratch, &valid));
  puts(valid ? "valid" : "invalid");

  charge(lines, json, scratch);
  charge(lines, "{\"qty\": 0, \"price\": 1.50}", scratch);
  price(specs, lines, scratch);

  halite_scratch_free(scratch);
  halite_validator_free(lines);
  halite_specs_free(specs);
  return EXIT_SUCCESS;
}
