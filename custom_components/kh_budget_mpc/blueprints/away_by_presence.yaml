blueprint:
  name: "Kh-budget MPC: away by presence"
  description: >-
    Switches thermostats from comfort to away once everyone has been out for a while, and back when
    someone comes home. A floor needs hours to warm up again, so for a trip with a known end use
    the action "Away until" instead.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    people:
      name: People
      description: Someone whose whereabouts are unknown counts as at home.
      selector:
        entity:
          multiple: true
          filter:
            domain: [person, device_tracker]
    thermostats:
      name: Thermostats
      selector:
        entity:
          multiple: true
          filter:
            integration: kh_budget_mpc
            domain: climate
    delay:
      name: Out for at least
      default: { hours: 4 }
      selector:
        duration:

mode: queued

trigger_variables:
  people: !input people

variables:
  thermostats: !input thermostats

triggers:
  - id: left
    trigger: template
    value_template: >-
      {{ people | map('states') | select('in', ['home', 'unknown', 'unavailable']) | list == [] }}
    for: !input delay
  - id: returned
    trigger: state
    entity_id: !input people
    to: home

actions:
  # Thermostats on eco or boost were set so on purpose, and are left alone.
  - repeat:
      for_each: >-
        {{ thermostats
           | select('is_state_attr', 'preset_mode', 'comfort' if trigger.id == 'left' else 'away')
           | list }}
      sequence:
        - action: climate.set_preset_mode
          target:
            entity_id: "{{ repeat.item }}"
          data:
            preset_mode: "{{ 'away' if trigger.id == 'left' else 'comfort' }}"
