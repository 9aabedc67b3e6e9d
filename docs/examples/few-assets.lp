\ The least variance of a portfolio that earns 8% and holds at most three of six assets.
\ Returns and standard deviations are in percent. An asset is either left out, or makes up between a
\ tenth and six tenths of the whole. The binary `has_...` is 1 for each asset that is held.
Minimize
 variance: [ 32 bonds^2 + 128 credit^2 + 450 stocks^2 + 968 emerging^2 + 392 property^2 + 512 gold^2
   + 64 bonds * credit + 24 bonds * stocks + 45 bonds * property + 38 bonds * gold
   + 240 credit * stocks + 352 credit * emerging + 179 credit * property
   + 924 stocks * emerging + 504 stocks * property - 96 stocks * gold
   + 616 emerging * property + 141 emerging * gold ] / 2
Subject To
 whole:  bonds + credit + stocks + emerging + property + gold = 1
 return: 3 bonds + 5 credit + 10 stocks + 13 emerging + 8 property + 6 gold >= 8
 few:    has_bonds + has_credit + has_stocks + has_emerging + has_property + has_gold <= 3
 has_bonds = 0    -> bonds <= 0
 has_credit = 0   -> credit <= 0
 has_stocks = 0   -> stocks <= 0
 has_emerging = 0 -> emerging <= 0
 has_property = 0 -> property <= 0
 has_gold = 0     -> gold <= 0
Bounds
 0.1 <= bonds <= 0.6
 0.1 <= credit <= 0.6
 0.1 <= stocks <= 0.6
 0.1 <= emerging <= 0.6
 0.1 <= property <= 0.6
 0.1 <= gold <= 0.6
Binaries
 has_bonds has_credit has_stocks has_emerging has_property has_gold
Semi-continuous
 bonds credit stocks emerging property gold
End
