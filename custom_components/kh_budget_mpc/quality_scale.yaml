# Self-assessed: Home Assistant does not review custom integrations.
rules:
  # Bronze
  action-setup: done
  appropriate-polling:
    status: done
    comment: It reads other entities once a minute, and the forecast at most twice an hour.
  brands: done
  common-modules: done
  config-flow: done
  config-flow-test-coverage: done
  dependency-transparency: done
  docs-actions: done
  docs-conditions:
    status: exempt
    comment: It has no conditions of its own.
  docs-high-level-description: done
  docs-installation-instructions: done
  docs-removal-instructions: done
  docs-triggers:
    status: exempt
    comment: It has no triggers of its own. Its events are documented with the actions.
  entity-event-setup: done
  entity-unique-id: done
  has-entity-name: done
  runtime-data: done
  test-before-configure:
    status: done
    comment: >-
      Entities, prices and InfluxDB are checked. Open-Meteo is not called, so that its outage cannot
      block set-up.
  test-before-setup:
    status: exempt
    comment: >-
      Set-up must succeed while sensors are missing, so that the heat pump is handed back after a
      crash. Unusable settings and storage do fail it.
  unique-config-entry: done

  # Silver
  action-exceptions: done
  config-entry-unloading: done
  docs-configuration-parameters: done
  docs-installation-parameters: done
  entity-unavailable:
    status: exempt
    comment: >-
      Entities show a local calculation. A value whose source is missing is unknown, and the state
      and reason sensors say why. The controls must stay usable in a fault.
  integration-owner: done
  log-when-unavailable: done
  parallel-updates: done
  reauthentication-flow:
    status: done
    comment: For InfluxDB, the only service with credentials.
  test-coverage: done

  # Gold
  devices: done
  diagnostics: done
  discovery:
    status: exempt
    comment: It works through other integrations' entities, and has no device to discover.
  discovery-update-info:
    status: exempt
    comment: It has no network address of a device to keep up to date.
  docs-data-update: done
  docs-examples: done
  docs-known-limitations: done
  docs-supported-devices: done
  docs-supported-functions: done
  docs-troubleshooting: done
  docs-use-cases: done
  dynamic-devices:
    status: done
    comment: A zone's device appears when the zone is added.
  entity-category: done
  entity-device-class: done
  entity-disabled-by-default: done
  entity-translations: done
  exception-translations: done
  icon-translations: done
  reconfiguration-flow: done
  repair-issues: done
  stale-devices:
    status: done
    comment: A zone's device goes when the zone is deleted.

  # Platinum
  async-dependency:
    status: done
    comment: All HTTP goes through aiohttp. The solver is computation, and runs in an executor.
  inject-websession: done
  strict-typing: done
