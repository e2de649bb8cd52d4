"""Internal: MQTT. A hub publishes its summaries; a ward collects those of many hubs."""
