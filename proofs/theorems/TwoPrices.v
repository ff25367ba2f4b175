(** The market [several] has exactly two price vectors with least price 0.
    Result.v is the export of lists/several.json. *)
Require Import Result.
Import Statement Claims Claim.

Definition are_prices (a b c : R) : Prop :=
  exists p s, equilibrium (market_of the_market) p s /\
              in_scope LeastPriceZero (market_of the_market) p /\
              p 0%nat = a /\ p 1%nat = b /\ p 2%nat = c.

(** Both results have the third item free. *)
Lemma stated_prices D a b :
  has_equilibrium the_market D -> prices D = [Exactly a; Exactly b; Exactly 0] ->
  are_prices (Q2R a) (Q2R b) 0.
Proof.
  intros (theta & p & s & Equilibrium & [_ Shown _ _]) Listed. rewrite Listed in Shown.
  assert (Free : p 2%nat = 0) by (rewrite (Shown 2%nat) by (cbv; lia); unfold Q2R; simpl; lra).
  exists p, s. split; [easy|split].
  - exists 2%nat. unfold item, available. simpl. unfold Q2R. simpl. repeat split; lia || lra.
  - repeat split; [apply (Shown 0%nat)|apply (Shown 1%nat)|easy]; cbv; lia.
Qed.

Theorem exactly_two_price_vectors a b c :
  are_prices a b c <-> a = 0 /\ b = 3 /\ c = 0 \/ a = 1 /\ b = 2 /\ c = 0.
Proof.
  destruct certified as (First & Second & No_other). split.
  - intros (p & s & Equilibrium & Scope & <- & <- & <-). exact (No_other p s Equilibrium Scope).
  - apply (stated_prices _ 0 3) in First; [|easy]. apply (stated_prices _ 1 2) in Second; [|easy].
    unfold Q2R in *. simpl in *. rewrite Rinv_1, !Rmult_1_r in *.
    now intros [(-> & -> & ->)|(-> & -> & ->)].
Qed.
