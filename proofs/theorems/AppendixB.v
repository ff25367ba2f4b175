(** For every e up to 1/2, the market of the paper's Appendix B has the prices
    (3, 3 - 3e, 0)/(2 - e), and no others with least price 0.
    Result.v is the export of claims/rsd-epsilon-prices.json. *)
Require Import Result.
Import Claims Claim.

Section Family.
  Variable e : R.
  Hypothesis Range : 0 < e <= 1 / 2.
  Let M := real_market_of (the_market e).

  Definition are_the_prices (p : nat -> R) :=
    p 0%nat = 3 / (2 - e) /\ p 1%nat = (3 - 3 * e) / (2 - e) /\ p 2%nat = 0.

  Let bundle_of (i : nat) :=
    match i with O => [(2 - e) / 3; 0; (1 + e) / 3] | _ => [(1 + e) / 6; 1 / 2; (2 - e) / 6] end.
  Let shares i j := nth j (bundle_of i) 0.

  Ltac each_of_three k := destruct k as [|[|[|]]]; [..|lia].

  (** Each agent gets (2 - e)/3 for her money, and no item gives her more than that. *)
  Lemma equilibrium_exists p : are_the_prices p -> equilibrium M p shares.
  Proof.
    intros (First & Second & Free).
    assert (Rate : p 0%nat * (2 - e) = 3) by (rewrite First; field; lra).
    assert (Price : p 1%nat = (1 - e) * p 0%nat) by (rewrite First, Second; field; lra).
    assert (Dear : 0 < p 0%nat) by nra. clear First Second.
    assert (Hers : forall i, (i < 3)%nat ->
      cost M p (shares i) = 1 /\ utility M i (shares i) = (2 - e) / 3 /\ budget M i = 1 /\
      forall y, bundle M i y -> p 0%nat * utility M i y <= cost M p y).
    { intros i Hi. unfold cost, utility, dot. simpl sum. rewrite Price, Free.
      each_of_three i; cbn; (repeat split; try lra); intros y [Held _ _]; try lra.
      specialize (Held 1%nat ltac:(cbv; lia)). assert (0 <= p 0%nat * y 1%nat) by nra. nra. }
    split; [split; [split|split; [split|]]|]; unfold agent, item; simpl agents; simpl items.
    - intros i j Hi Hj. each_of_three i; each_of_three j; cbn; lra.
    - intros i Hi. each_of_three i; cbn; unfold Q2R; simpl; lra.
    - intros j Hj. each_of_three j; cbn; unfold Q2R; simpl; lra.
    - intros j Hj. each_of_three j; nra.
    - intros j Hj. left. each_of_three j; cbn; unfold Q2R; simpl; lra.
    - intros i (Cost & Utility & Budget & Bound)%Hers. split; [lra|]. intros y ?%Bound. nra.
    - intros i (Cost & Utility & Budget & Bound)%Hers y ?%Bound. nra.
  Qed.

  Theorem prices_up_to_one_half p :
    (exists s, equilibrium M p s) /\ in_scope LeastPriceZero M p <-> are_the_prices p.
  Proof.
    split.
    - intros [[s Equilibrium] Scope].
      destruct (certified e Range p s Equilibrium Scope) as ([_ First] & [_ Second] & Free). easy.
    - intros Prices. split; [eauto using equilibrium_exists|].
      exists 2%nat. repeat split; [cbv; lia|exact Rlt_0_1|apply Prices].
  Qed.
End Family.
