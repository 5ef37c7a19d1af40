blueprint:
  name: "Kh-budget MPC: a tighter budget for guests"
  description: >-
    While guests are staying, zones get a smaller budget and are not planned below their lower
    bound, however much credit they have saved. Afterwards the everyday values return.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    guests:
      name: Guests are staying
      description: A toggle, schedule or calendar that is on during the visit.
      selector:
        entity:
          filter:
            domain: [input_boolean, binary_sensor, schedule, calendar]
    thermostats:
      name: Thermostats
      selector:
        entity:
          multiple: true
          filter:
            integration: kh_budget_mpc
            domain: climate
    guest_kh_per_day:
      name: Budget with guests
      description: 1 Kh is one degree Celsius too cool for one hour.
      default: 0.48
      selector: &budget
        number:
          min: 0.1
          max: 48
          step: 0.01
          mode: box
          unit_of_measurement: Kh a day
    everyday_kh_per_day:
      name: Everyday budget
      default: 1.92
      selector: *budget
    everyday_relaxation:
      name: Everyday maximum relaxation
      default: 0.5
      selector:
        number:
          min: 0
          max: 3
          step: 0.1
          mode: box
          unit_of_measurement: K
    per_quarter_hour:
      name: The budgets as α
      description: In Kh per quarter hour. A value above 0 is used instead of the one above.
      collapsed: true
      input:
        guest_alpha:
          name: α with guests
          default: 0
          selector: &alpha
            number:
              min: 0
              max: 0.5
              step: 0.001
              mode: box
        everyday_alpha:
          name: Everyday α
          default: 0
          selector: *alpha

mode: queued

triggers:
  - trigger: state
    entity_id: !input guests
    to: ["on", "off"]

variables:
  thermostats: !input thermostats
  guest_alpha: !input guest_alpha
  everyday_alpha: !input everyday_alpha
  guest_kh_per_day: !input guest_kh_per_day
  everyday_kh_per_day: !input everyday_kh_per_day
  guest_budget: "{{ 96 * guest_alpha or guest_kh_per_day }}"

conditions:
  # A calendar that comes back from an outage must not undo a budget set by hand, but the visit
  # may have ended meanwhile.
  - or:
      - "{{ 'on' in [trigger.to_state.state, trigger.from_state and trigger.from_state.state] }}"
      - >-
        {{ guest_budget | round(2) in thermostats | map('device_id') | map('device_entities')
           | flatten | map('state_attr', 'kh_per_day') | list }}

actions:
  - if: "{{ trigger.to_state.state == 'on' }}"
    then:
      - action: kh_budget_mpc.set_budget
        target:
          entity_id: !input thermostats
        data:
          kh_per_day: "{{ guest_budget }}"
          max_relaxation: 0
    else:
      - action: kh_budget_mpc.set_budget
        target:
          entity_id: !input thermostats
        data:
          kh_per_day: "{{ 96 * everyday_alpha or everyday_kh_per_day }}"
          max_relaxation: !input everyday_relaxation
