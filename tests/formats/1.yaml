# A study in format 1, as it was released. Every later release must open it unchanged.
format: 1
title: Format 1
crs: EPSG:3007
periods: {day: 0.5, night: 0.5}
weather: {rose: 1-rose.csv, sectors: 12, temperature_c: 10, humidity_percent: 70, roughness_m: 0.3}
population:
  - {name: residents, density_per_km2: 1000, presence: {day: 0.5, night: 1}, indoors: 0.5}
  - {name: fair, at: [150020, 6400500], people: 100, time_share: 0.1}
effects:
  fireball: {model: zones, zones: [{radius_m: 100, lethality: 1, indoor_lethality: 0.5}]}
  cloud: {model: zones, by_weather: {D5: [{length_m: 200, width_m: 40, offset_m: -5, lethality: 1}]}}
  heat:
    model: profile
    distance_m: [0, 80]
    heat_flux_kw_m2: [60, 4]
    exposure_s: 20
    probit: {a: -36.38, b: 2.56, n: 1.33333}
    indoor_factor: 0.1
  blast: {model: profile, distance_m: [0, 50], overpressure_kpa: [300, 10], probit: {a: -77.1, b: 6.91, n: 1}}
  toxic:
    model: profile
    by_weather: {D5: {distance_m: [0, 300], concentration_mg_m3: [5000, 10], opening_deg: 30}}
    exposure_s: 600
    probit: {a: -6.35, b: 0.5, n: 2.75, unit: mg/m3}
cargoes:
  lpg: {outcomes: {fireball: 0.01}}
  gas:
    event_tree:
      leak: {probability: 0.5, then: {lit: {probability: 0.2, effect: cloud}, unlit: {probability: rest}}}
      none: {probability: rest}
routes:
  road:
    line: [[150000, 6400000], [150000, 6401000]]
    mode: road
    accidents_per_vehicle_km: 1e-6
    vehicles_per_year: {lpg: 1000}
    traffic_share: {day: 0.8, night: 0.2}
  pipe: {line: [[151000, 6400000], [151000, 6401000]], failures_per_km_year: 1e-4, cargo: gas}
installations:
  depot:
    sources:
      - {at: [152000, 6400000], outcomes_per_year: {heat: 1e-4, blast: 1e-6}}
      - {at: [152100, 6400000], events_per_year: 1e-5, event_tree: {leak: {probability: 1, effect: toxic}}}
receptors: {gate: [150060, 6400500]}
decision:
  aversion: 1.5
  criteria:
    - netherlands-routes
    - {name: own, frequency_per_year: 1e-4, at_deaths: 1, slope: -1, from_deaths: 2, applies_to: installations}
resolution: {step_m: 20, fineness: 1, map_cell_m: 5}
