set_budget:
  target: &thermostat
    entity:
      integration: kh_budget_mpc
      domain: climate
  fields:
    alpha:
      example: 0.02
      selector:
        number:
          min: 0.001
          max: 0.5
          step: 0.001
          mode: box
          unit_of_measurement: Kh/15 min
    kh_per_day:
      example: 2
      selector:
        number:
          min: 0.1
          max: 48
          step: 0.1
          mode: box
          unit_of_measurement: Kh
    max_relaxation:
      example: 0.5
      selector:
        number:
          min: 0
          max: 3
          step: 0.1
          mode: box
          unit_of_measurement: K

reset_account:
  target: *thermostat

boost:
  target: *thermostat
  fields:
    duration:
      example: "02:00:00"
      selector:
        duration:
    temperature:
      example: 22
      selector:
        number:
          step: 0.1
          mode: box

away_until:
  target: *thermostat
  fields:
    until:
      required: true
      example: "2027-01-03 17:00:00"
      selector:
        datetime:

replan:
  fields: &entry
    config_entry_id:
      selector:
        config_entry:
          integration: kh_budget_mpc

get_plan:
  fields: *entry
