# A lease for gekkekoe/esphome-ecodan-hp, so that a dead hub cannot leave the heating stopped.
#
# While Kh-budget MPC is in control it writes "Kh-budget MPC lease" every five minutes. If that many
# minutes pass without a write, the bridge lifts the heating prohibit, leaves server control, and
# leaves flow mode. Writing 0 ends the lease and changes nothing.

globals:
  # These three are kept through a power cut, which may well take the hub down for good.
  - id: kh_lease_min
    type: int
    restore_value: true
    initial_value: "0"
  - id: kh_found_room_mode
    type: bool
    restore_value: true
    initial_value: "false"
  - id: kh_found_server_control
    type: bool
    restore_value: true
    initial_value: "false"
  - id: kh_silent_s
    type: int
    initial_value: "0"

number:
  - platform: template
    id: kh_lease
    # The integration finds the entity by this name.
    name: Kh-budget MPC lease
    icon: mdi:heart-pulse
    entity_category: config
    unit_of_measurement: min
    min_value: 0
    max_value: 60
    step: 1
    update_interval: 10s
    lambda: return id(kh_lease_min);
    set_action:
      - lambda: |-
          using Mode = esphome::ecodan::Status::HpMode;
          const auto &status = id(ecodan_instance).get_status();
          if (id(kh_lease_min) == 0) {
            id(kh_found_room_mode) = status.HeatingCoolingMode == Mode::HEAT_ROOM_TEMP;
            id(kh_found_server_control) = status.ServerControl;
          }
          if (id(kh_lease_min) != (int) x) id(kh_save).execute();
          id(kh_lease_min) = (int) x;
          id(kh_silent_s) = 0;
          id(kh_lease).publish_state(x);

script:
  # The firmware writes its flash only every five minutes. Globals hand it their values each second.
  - id: kh_save
    mode: restart
    then:
      - delay: 2s
      - lambda: global_preferences->sync();

interval:
  # One command at a time, each repeated until the unit shows that it has taken it.
  - interval: 30s
    then:
      - lambda: |-
          using Flag = esphome::ecodan::CONTROLLER_FLAG;
          using Mode = esphome::ecodan::Status::HpMode;
          if (id(kh_lease_min) == 0) return;
          const bool expired = id(kh_silent_s) >= 60 * id(kh_lease_min);
          if (!expired) id(kh_silent_s) += 30;

          const auto &status = id(ecodan_instance).get_status();
          // After a start, the unit has not been read yet.
          if (status.HeatingCoolingMode == Mode::OFF) return;
          // Server control that was on for someone else's purpose is ours once it has been off.
          if (!status.ServerControl) id(kh_found_server_control) = false;
          if (!expired) return;

          if (status.ServerControl && status.ProhibitHeatingZ1) {
            id(ecodan_instance).set_controller_mode(Flag::PROHIBIT_Z1_HEATING, false);
          } else if (status.ServerControl && !id(kh_found_server_control)) {
            id(ecodan_instance).set_controller_mode(Flag::SERVER_CONTROL, false);
          } else if (status.HeatingCoolingMode == Mode::HEAT_FLOW_TEMP) {
            const Mode mode = id(kh_found_room_mode) ? Mode::HEAT_ROOM_TEMP : Mode::HEAT_COMPENSATION_CURVE;
            id(ecodan_instance).set_hp_mode(static_cast<uint8_t>(mode), esphome::ecodan::Zone::ZONE_1);
          } else {
            ESP_LOGW("kh_budget_mpc", "The lease ran out, and the heat pump controls itself again");
            id(kh_lease_min) = 0;
            id(kh_save).execute();
          }
