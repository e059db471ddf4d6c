# A starter study: every value is invented. Replace them with your own.
#   qra check study.yaml               reads everything and says what is wrong
#   qra run study.yaml --out results   computes it; then open results/report.html
# File paths are relative to this file.
format: 1
title: Starter study (invented values)

# The system of the coordinates typed below (x or longitude first), and of the maps written.
crs: EPSG:32631

# Shares of the year.
periods: {day: 0.44, night: 0.56}

# Without a wind rose, all directions are equally likely. A rose is a CSV file with the columns
# period, stability, wind_speed_m_s, wind_from_deg and probability.
# weather: {rose: rose.csv}

# Layers are added together. With no population, you get individual risk only.
population:
  - name: residents
    density_per_km2: 150                # everywhere
    presence: {day: 0.7, night: 1}      # share of the people who are there
    indoors: {day: 0.93, night: 0.99}   # share of those who are indoors
  - name: school
    at: [502000, 6100060]
    people: 350
    presence: {day: 1, night: 0}
    indoors: 0.9
  - name: market
    at: [503100, 6099940]
    people: 800
    time_share: {day: 0.1, night: 0}    # there for a tenth of the daytime, otherwise empty
  # - {name: census, file: people.tif}                  # a raster of people per cell
  # - {name: blocks, file: blocks.gpkg, people: pop}    # polygons or points, and their column

# What each outcome does around the accident.
effects:
  fireball:
    model: zones
    zones:                              # where zones overlap, the highest lethality holds
      - {radius_m: 80, lethality: 1}
      - {radius_m: 160, lethality: 0.3, indoor_lethality: 0}
  flash-fire:
    model: zones
    zones:                              # an ellipse points downwind
      - {length_m: 220, width_m: 60, offset_m: -10, lethality: 1}
  pool-fire:
    model: profile                      # linear between rows, zero beyond
    distance_m: [0, 20, 35, 50, 80]
    heat_flux_kw_m2: [60, 45, 20, 10, 4]
    exposure_s: 20
    probit: {a: -36.38, b: 2.56, n: 1.33333}   # for W/m² and seconds
    indoor_factor: 0.1

# The probability of each outcome given an accident: as a table, or as an event tree.
cargoes:
  petrol:
    outcomes: {pool-fire: 0.004}
  lpg:
    event_tree:
      release:
        probability: 0.005
        then:
          immediate ignition: {probability: 0.2, effect: fireball}
          delayed ignition: {probability: 0.15, effect: flash-fire}
          no ignition: {probability: rest}
      no release: {probability: rest}

routes:
  direct:
    line: [[500000, 6100000], [505000, 6100000]]
    accidents_per_vehicle_km: 2e-6
    vehicles_per_year: {petrol: 8000, lpg: 1500}   # loaded vehicles
    traffic_share: {day: 0.7, night: 0.3}
  detour:
    line: [[500000, 6100000], [501200, 6101300], [503800, 6101300], [505000, 6100000]]
    accidents_per_vehicle_km: 8e-7
    vehicles_per_year: {petrol: 8000, lpg: 1500}
    traffic_share: {day: 0.7, night: 0.3}
  # from-a-file:
  #   file: roads.gpkg
  #   where: {ref: A63}
  #   accidents_per_vehicle_km: {by: highway, values: {motorway: 4e-7}, default: 2e-6}
  #   vehicles_per_year: {lpg: 1500}

# installations:
#   depot:
#     sources:
#       - {at: [501000, 6099600], outcomes_per_year: {pool-fire: 1e-4, fireball: 5e-7}}

# Places where individual risk is reported exactly.
receptors:
  school: [502000, 6100060]

# Acceptability lines: choose those that hold where you work.
decision:
  criteria: [netherlands-routes]
