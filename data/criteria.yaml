# Acceptability lines for F-N curves: F = frequency_per_year × (N / at_deaths)^slope, from from_deaths up.
# A line with per_length_m is held against the worst stretch of that length.
# Status: primary (read in the text named), second-hand (read in a transcription of it),
# unverified (believed to be in that text), our assumption.
# Check the rule in force before you rely on any of them.
- name: netherlands-routes
  frequency_per_year: 1e-4
  at_deaths: 10
  slope: -2
  from_deaths: 10
  per_length_m: 1000
  applies_to: routes
  source: Dutch orientation value for transport routes and pipelines, 1e-2/N² per km; not a legal limit
  status: primary
- name: netherlands-sites
  frequency_per_year: 1e-5
  at_deaths: 10
  slope: -2
  from_deaths: 10
  applies_to: installations
  source: Dutch orientation value for sites, 1e-3/N²; its decree was repealed in 2024
  status: primary
- name: uk-hse
  frequency_per_year: 2e-4
  at_deaths: 50
  slope: -1
  from_deaths: 1
  applies_to: all
  source: UK HSE, one point, 2e-4 a year at 50 deaths; the slope is a convention, and the start at 1 our assumption
  status: second-hand
- name: switzerland-upper
  frequency_per_year: 1e-5
  at_deaths: 10
  slope: -2
  from_deaths: 10
  per_length_m: 100
  applies_to: routes
  source: Swiss upper line, 1e-3/N² per 100 m
  status: unverified
- name: switzerland-lower
  frequency_per_year: 1e-7
  at_deaths: 10
  slope: -2
  from_deaths: 10
  per_length_m: 100
  applies_to: routes
  source: Swiss lower line, 1e-5/N² per 100 m
  status: unverified
