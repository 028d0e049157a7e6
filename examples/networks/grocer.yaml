# A grocer's milk: one warehouse and twelve stores, which lose the sales that they cannot serve.
name: grocer
currency: EUR
period: day
sites:
  - name: warehouse
    stocks: [{item: milk, holding_cost: 0.01, supply: {lead_time: 4}}]
  - name: Aachen
    stocks:
      - {item: milk, holding_cost: 0.04, supply: {from: warehouse, lead_time: 4},
         demand: {per_period: {gamma: {mean: 520, sd: 250}}, correlation: 0.5, lost_sale_cost: 0.3}}
  - name: Bonn
    stocks:
      - {item: milk, holding_cost: 0.04, supply: {from: warehouse, lead_time: 5},
         demand: {per_period: {gamma: {mean: 180, sd: 50}}, correlation: 0.5, lost_sale_cost: 0.3}}
  - name: Bottrop
    stocks:
      - {item: milk, holding_cost: 0.04, supply: {from: warehouse, lead_time: 2},
         demand: {per_period: {gamma: {mean: 240, sd: 90}}, correlation: 0.5, lost_sale_cost: 0.3}}
  - name: Duisburg
    stocks:
      - {item: milk, holding_cost: 0.04, supply: {from: warehouse, lead_time: 2},
         demand: {per_period: {gamma: {mean: 900, sd: 290}}, correlation: 0.5, lost_sale_cost: 0.3}}
  - name: Essen
    stocks:
      - {item: milk, holding_cost: 0.04, supply: {from: warehouse, lead_time: 3},
         demand: {per_period: {gamma: {mean: 640, sd: 240}}, correlation: 0.5, lost_sale_cost: 0.3}}
  - name: Hagen
    stocks:
      - {item: milk, holding_cost: 0.04, supply: {from: warehouse, lead_time: 2},
         demand: {per_period: {gamma: {mean: 240, sd: 100}}, correlation: 0.5, lost_sale_cost: 0.3}}
  - name: Hamm
    stocks:
      - {item: milk, holding_cost: 0.04, supply: {from: warehouse, lead_time: 3},
         demand: {per_period: {gamma: {mean: 1150, sd: 350}}, correlation: 0.5, lost_sale_cost: 0.3}}
  - name: Herne
    stocks:
      - {item: milk, holding_cost: 0.04, supply: {from: warehouse, lead_time: 5},
         demand: {per_period: {gamma: {mean: 1150, sd: 560}}, correlation: 0.5, lost_sale_cost: 0.3}}
  - name: Krefeld
    stocks:
      - {item: milk, holding_cost: 0.04, supply: {from: warehouse, lead_time: 3},
         demand: {per_period: {gamma: {mean: 1150, sd: 420}}, correlation: 0.5, lost_sale_cost: 0.3}}
  - name: Moers
    stocks:
      - {item: milk, holding_cost: 0.04, supply: {from: warehouse, lead_time: 3},
         demand: {per_period: {gamma: {mean: 180, sd: 70}}, correlation: 0.5, lost_sale_cost: 0.3}}
  - name: Neuss
    stocks:
      - {item: milk, holding_cost: 0.04, supply: {from: warehouse, lead_time: 5},
         demand: {per_period: {gamma: {mean: 450, sd: 170}}, correlation: 0.5, lost_sale_cost: 0.3}}
  - name: Siegen
    stocks:
      - {item: milk, holding_cost: 0.04, supply: {from: warehouse, lead_time: 5},
         demand: {per_period: {gamma: {mean: 240, sd: 100}}, correlation: 0.5, lost_sale_cost: 0.3}}
