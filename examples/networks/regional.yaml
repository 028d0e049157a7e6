# Bottled water in a region, with every planner's rule at once: a plant and an importer, three depots, 30 shops, a weekly
# pattern, order days, packs, late deliveries and 97% targets. Phase 0 is Monday.
name: regional
currency: EUR
period: day
cycle: 7
x-small: &small
  fill_rate: 0.97
  correlation: 0.3
  per_period:
    by_phase: [{gamma: {mean: 96, sd: 43}}, {gamma: {mean: 96, sd: 43}}, {gamma: {mean: 108, sd: 49}}, {gamma: {mean: 120, sd: 54}},
      {gamma: {mean: 156, sd: 70}}, {gamma: {mean: 192, sd: 86}}, {gamma: {mean: 72, sd: 32}}]
x-medium: &medium
  fill_rate: 0.97
  correlation: 0.3
  per_period:
    by_phase: [{gamma: {mean: 240, sd: 91}}, {gamma: {mean: 240, sd: 91}}, {gamma: {mean: 270, sd: 103}}, {gamma: {mean: 300, sd: 114}},
      {gamma: {mean: 390, sd: 148}}, {gamma: {mean: 480, sd: 182}}, {gamma: {mean: 180, sd: 68}}]
x-large: &large
  fill_rate: 0.97
  correlation: 0.3
  per_period:
    by_phase: [{gamma: {mean: 560, sd: 168}}, {gamma: {mean: 560, sd: 168}}, {gamma: {mean: 630, sd: 189}}, {gamma: {mean: 700, sd: 210}},
      {gamma: {mean: 910, sd: 273}}, {gamma: {mean: 1120, sd: 336}}, {gamma: {mean: 420, sd: 126}}]
x-near: &near {lead_time: 2, multiple: 12}
x-far: &far {lead_time: {pmf: {2: 0.6, 3: 0.3, 4: 0.1}}, multiple: 12}
x-shop: &shop {item: water, holding_cost: 0.02}
sites:
  - name: plant
    stocks:
      - item: bottle
        holding_cost: 0.001
        supply: {lead_time: 4, multiple: 5000, order_phases: [0, 3]}
      - item: water
        holding_cost: 0.004
        make: {parts: {bottle: 1}, lead_time: 2, multiple: 600, maximum: 15000, setup_cost: 20}
  - name: north
    stocks:
      - item: water
        holding_cost: 0.007
        supply:
          - {name: plant, from: plant, lead_time: {pmf: {2: 0.8, 3: 0.2}}, multiple: 600}
          - {name: importer, lead_time: 1, multiple: 600, unit_cost: 0.05}
  - name: centre
    stocks:
      - item: water
        holding_cost: 0.007
        supply:
          - {name: plant, from: plant, lead_time: 2, multiple: 600}
          - {name: importer, lead_time: 1, multiple: 600, unit_cost: 0.05}
  - name: south
    stocks:
      - item: water
        holding_cost: 0.007
        supply:
          - {name: plant, from: plant, lead_time: {pmf: {3: 0.7, 4: 0.2, 5: 0.1}}, multiple: 600}
          - {name: importer, lead_time: 1, multiple: 600, unit_cost: 0.05}
  - {name: north-1, stocks: [{<<: *shop, demand: *small, supply: {<<: *near, from: north, order_phases: [0, 3]}}]}
  - {name: north-2, stocks: [{<<: *shop, demand: *small, supply: {<<: *far, from: north, order_phases: [0, 3]}}]}
  - {name: north-3, stocks: [{<<: *shop, demand: *small, supply: {<<: *near, from: north, order_phases: [1, 4]}}]}
  - {name: north-4, stocks: [{<<: *shop, demand: *medium, supply: {<<: *near, from: north, order_phases: [1, 3, 5]}}]}
  - {name: north-5, stocks: [{<<: *shop, demand: *small, supply: {<<: *near, from: north, order_phases: [0, 3]}}]}
  - {name: north-6, stocks: [{<<: *shop, demand: *large, supply: {<<: *near, from: north, order_phases: [0, 1, 2, 3, 4, 5]}}]}
  - {name: north-7, stocks: [{<<: *shop, demand: *medium, supply: {<<: *near, from: north, order_phases: [0, 2, 4]}}]}
  - {name: north-8, stocks: [{<<: *shop, demand: *large, supply: {<<: *near, from: north, order_phases: [0, 1, 2, 3, 4, 5]}}]}
  - {name: north-9, stocks: [{<<: *shop, demand: *small, supply: {<<: *near, from: north, order_phases: [1, 4]}}]}
  - {name: north-10, stocks: [{<<: *shop, demand: *small, supply: {<<: *far, from: north, order_phases: [1, 4]}}]}
  - {name: centre-1, stocks: [{<<: *shop, demand: *medium, supply: {<<: *near, from: centre, order_phases: [1, 3, 5]}}]}
  - {name: centre-2, stocks: [{<<: *shop, demand: *small, supply: {<<: *far, from: centre, order_phases: [1, 4]}}]}
  - {name: centre-3, stocks: [{<<: *shop, demand: *small, supply: {<<: *far, from: centre, order_phases: [0, 3]}}]}
  - {name: centre-4, stocks: [{<<: *shop, demand: *large, supply: {<<: *far, from: centre, order_phases: [0, 1, 2, 3, 4, 5]}}]}
  - {name: centre-5, stocks: [{<<: *shop, demand: *medium, supply: {<<: *near, from: centre, order_phases: [0, 2, 4]}}]}
  - {name: centre-6, stocks: [{<<: *shop, demand: *medium, supply: {<<: *near, from: centre, order_phases: [0, 2, 4]}}]}
  - {name: centre-7, stocks: [{<<: *shop, demand: *small, supply: {<<: *near, from: centre, order_phases: [0, 3]}}]}
  - {name: centre-8, stocks: [{<<: *shop, demand: *small, supply: {<<: *near, from: centre, order_phases: [1, 4]}}]}
  - {name: centre-9, stocks: [{<<: *shop, demand: *small, supply: {<<: *near, from: centre, order_phases: [0, 3]}}]}
  - {name: centre-10, stocks: [{<<: *shop, demand: *large, supply: {<<: *near, from: centre, order_phases: [0, 1, 2, 3, 4, 5]}}]}
  - {name: south-1, stocks: [{<<: *shop, demand: *large, supply: {<<: *near, from: south, order_phases: [0, 1, 2, 3, 4, 5]}}]}
  - {name: south-2, stocks: [{<<: *shop, demand: *medium, supply: {<<: *near, from: south, order_phases: [0, 2, 4]}}]}
  - {name: south-3, stocks: [{<<: *shop, demand: *small, supply: {<<: *far, from: south, order_phases: [0, 3]}}]}
  - {name: south-4, stocks: [{<<: *shop, demand: *small, supply: {<<: *far, from: south, order_phases: [0, 3]}}]}
  - {name: south-5, stocks: [{<<: *shop, demand: *small, supply: {<<: *near, from: south, order_phases: [1, 4]}}]}
  - {name: south-6, stocks: [{<<: *shop, demand: *small, supply: {<<: *far, from: south, order_phases: [1, 4]}}]}
  - {name: south-7, stocks: [{<<: *shop, demand: *large, supply: {<<: *far, from: south, order_phases: [0, 1, 2, 3, 4, 5]}}]}
  - {name: south-8, stocks: [{<<: *shop, demand: *large, supply: {<<: *far, from: south, order_phases: [0, 1, 2, 3, 4, 5]}}]}
  - {name: south-9, stocks: [{<<: *shop, demand: *large, supply: {<<: *near, from: south, order_phases: [0, 1, 2, 3, 4, 5]}}]}
  - {name: south-10, stocks: [{<<: *shop, demand: *medium, supply: {<<: *far, from: south, order_phases: [1, 3, 5]}}]}
