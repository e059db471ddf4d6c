"""The Open-PSA model exchange format: fault trees and event trees in XML."""
