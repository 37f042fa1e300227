"""Adapters for the messages, services and actions of earlier releases."""
