"""Studies of supply schemes, fault trees and telemetry."""
