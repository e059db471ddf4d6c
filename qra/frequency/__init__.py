"""How often accidents happen: bow-ties, fault trees and the preliminary risk analysis."""
