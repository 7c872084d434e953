"""Make a fixed pattern for each diameter class, and plan a yard against an order."""

import flo_core as flo

setup = flo.load_setup("thesis")

# Ideal patterns are for perfect cylinders. For real logs, see `library_from_logs`.
library = flo.build_library(setup, [200, 240, 280])
for entry in library.entries:
    print(f"From {entry.diameter} mm: {len(entry.pattern.boards)} boards")

yard = [
    flo.YardLogs(diameter=205, length=4000, logs=300),
    flo.YardLogs(diameter=285, length=4000, logs=120),
]
product = setup.products[0]
orders = [flo.Order(product.thickness, product.width, volume=5)]  # 5 m³ of one size

plan = flo.make_plan(setup, yard, orders, library=library)
print(f"Profit {plan.totals.profit:.0f}, and {plan.totals.shortfall:.1f} m³ short")

flo.export_tables(plan, "plan.xlsx")
flo.write_cards(plan, "plan-cards.pdf")
