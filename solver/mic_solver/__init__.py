"""Phase-field corrosion and cathodic protection: SI in, arrays out."""
