blueprint:
  name: "Kh-budget MPC: notify on overspend or fallback"
  description: >-
    Tells you when a zone has been colder than its budget allows, when the heat pump does not give
    the heat it is asked for, or when it has been given back its own control.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    events:
      name: Notify when
      default: [budget_overspent, budget_unattainable, fallback_entered, model_lost]
      selector:
        select:
          multiple: true
          mode: list
          options:
            - { value: budget_overspent, label: A zone overspends its budget }
            - { value: budget_recovered, label: A zone is within its budget again }
            - { value: budget_unattainable, label: The heat pump does not keep up }
            - { value: fallback_entered, label: The controller falls back }
            - { value: fallback_left, label: The fallback ends }
            - { value: learning_finished, label: Learning has finished }
            - { value: model_lost, label: The model is no longer good enough }
    notify_actions:
      name: How to notify
      description: >-
        The variables `title` and `message` hold the text. By default it appears among Home
        Assistant's notifications.
      default:
        - action: persistent_notification.create
          data:
            title: "{{ title }}"
            message: "{{ message }}"
      selector:
        action:

mode: queued
max: 25

triggers:
  - trigger: event
    event_type: kh_budget_mpc_event

variables:
  events: !input events
  kind: "{{ trigger.event.data.type }}"
  title: "Heating: {{ trigger.event.data.name }}"
  message: >-
    {% set event = trigger.event.data %}
    {% if kind == 'budget_overspent' %}
      {{ event.name }} has been colder than its budget allows.
    {% elif kind == 'budget_recovered' %}
      {{ event.name }} is within its budget again.
    {% elif kind == 'budget_unattainable' %}
      The house is too cold: {{ event.cause | replace('_', ' ') }}.
    {% elif kind == 'fallback_entered' %}
      The heat pump is on its own control: {{ event.reason | replace('_', ' ') }}.
    {% elif kind == 'fallback_left' %}
      The fallback has ended.
    {% elif kind == 'model_lost' %}
      The model of the house misses by too much. The heat pump is on its own control meanwhile.
    {% else %}
      The model of the house is ready.
    {% endif %}

conditions:
  - "{{ kind in events }}"
  # In shadow mode the heat pump was on its own control all along.
  - "{{ trigger.event.data.mode == 'active' or not kind.startswith('fallback') }}"

actions:
  - sequence: !input notify_actions
